// Prints what the agent assumes of a CPython, or with TRUTH what that version's headers say.
// Each value follows the number of its line here.
#ifdef TRUTH
#define Py_BUILD_CORE
#include <Python.h>
#include <frameobject.h>
#if MINOR >= 11
#include <internal/pycore_frame.h>
#endif
#if MINOR >= 14
#include <internal/pycore_interpframe_structs.h>
#endif
#include <internal/pycore_pystate.h>
#if MINOR >= 9
#include <internal/pycore_gil.h>
#endif
#define SAME(ours, theirs) printf("%d %ld\n", __LINE__, (long)(theirs))
#else
#include <pthread.h>

#include "interpreter/frames.h"
#include "interpreter/layout.c"
#define SAME(ours, theirs) printf("%d %ld\n", __LINE__, (long)(ours))
#endif
#include <stddef.h>
#include <stdio.h>

#define OFFSET(ours, type, field) SAME(ours, offsetof(type, field))
#define FIELD(our_type, ours, type, field) OFFSET(offsetof(our_type, ours), type, field)

static void print_constants(void) {
  OFFSET(TP_CALL, PyTypeObject, tp_call);
  OFFSET(TP_INIT, PyTypeObject, tp_init);
  OFFSET(TP_ALLOC, PyTypeObject, tp_alloc);
  OFFSET(TP_FINALIZE, PyTypeObject, tp_finalize);
  FIELD(PyType, flags, PyTypeObject, tp_flags);
  FIELD(PyType, traverse, PyTypeObject, tp_traverse);
  FIELD(PyType, base, PyTypeObject, tp_base);
  FIELD(PyType, descr_get, PyTypeObject, tp_descr_get);
  FIELD(PyType, descr_set, PyTypeObject, tp_descr_set);
  FIELD(PyBuiltin, self, PyCFunctionObject, m_self);
  FIELD(PyDescriptor, definition, PyMethodDescrObject, d_method);
  FIELD(PyDescriptor, definition, PyGetSetDescrObject, d_getset);
  FIELD(PyDescriptor, wrapped, PyWrapperDescrObject, d_wrapped);
  FIELD(PyBoundMethod, self, PyMethodObject, im_self);
  FIELD(PyBox, content, PyCellObject, ob_ref);
  FIELD(PyBox, content, PyWeakReference, wr_object);
  FIELD(PyTuple, size, PyDictObject, ma_used);
  OFFSET(layout.tuple_items, PyTupleObject, ob_item);
  FIELD(PyBytes, bytes, PyBytesObject, ob_sval);
  FIELD(PyModuleDef, methods, PyModuleDef, m_methods);
  FIELD(PyAllocator, resize, PyMemAllocatorEx, realloc);
  SAME(sizeof(PyModuleDef), sizeof(PyModuleDef));
  SAME(DOMAIN_BUFFERS, PYMEM_DOMAIN_MEM);
  SAME(DOMAIN_OBJECTS, PYMEM_DOMAIN_OBJ);
  SAME(SLOT_DESCR_GET, Py_tp_descr_get);
  SAME(SLOT_DESCR_SET, Py_tp_descr_set);
  SAME(METH_FASTCALL, METH_FASTCALL);
  SAME(TPFLAGS_HEAPTYPE, Py_TPFLAGS_HEAPTYPE);
  SAME(TPFLAGS_HAVE_GC, Py_TPFLAGS_HAVE_GC);
  SAME(sizeof(pthread_cond_t) + sizeof(pthread_mutex_t),
       offsetof(struct _gil_runtime_state, switch_cond) -
           offsetof(struct _gil_runtime_state, cond));
}

static void print_frames(void) {
#if MINOR < 11
  OFFSET(layout.thread_frame, PyThreadState, frame);
  OFFSET(layout.frame_caller, PyFrameObject, f_back);
  OFFSET(layout.frame_code, PyFrameObject, f_code);
  OFFSET(layout.frame_instruction, PyFrameObject, f_lasti);
  OFFSET(layout.frame_locals, PyFrameObject, f_localsplus);
  OFFSET(layout.code_bytecode, PyCodeObject, co_code);
  OFFSET(layout.code_variables, PyCodeObject, co_varnames);
  OFFSET(layout.code_cells, PyCodeObject, co_cellvars);
  OFFSET(layout.code_cells - 8, PyCodeObject, co_freevars);
  OFFSET(layout.coroutine_frame, PyCoroObject, cr_frame);
  OFFSET(layout.coroutine_frame, PyAsyncGenObject, ag_frame);
#else
  OFFSET(layout.frame_caller, _PyInterpreterFrame, previous);
  OFFSET(layout.frame_locals, _PyInterpreterFrame, localsplus);
  OFFSET(layout.frame_owner, _PyInterpreterFrame, owner);
  OFFSET(layout.code_bytecode, PyCodeObject, co_code_adaptive);
  OFFSET(layout.code_variables, PyCodeObject, co_localsplusnames);
  OFFSET(layout.coroutine_frame, PyCoroObject, cr_iframe);
  OFFSET(layout.coroutine_frame, PyAsyncGenObject, ag_iframe);
  OFFSET(layout.coroutine_state, PyCoroObject, cr_frame_state);
  OFFSET(FRAME_DATA, PyFrameObject, f_frame);
#endif
#if MINOR == 11 || MINOR == 12
  OFFSET(layout.thread_cframe, PyThreadState, cframe);
  OFFSET(layout.thread_frame, _PyCFrame, current_frame);
  OFFSET(layout.frame_instruction, _PyInterpreterFrame, prev_instr);
#endif
#if MINOR >= 11
  SAME(layout.state_created, FRAME_CREATED);
  OFFSET(layout.code_name, PyCodeObject, co_qualname);
  OFFSET(layout.code_lines, PyCodeObject, co_linetable);
  OFFSET(layout.frame_globals, _PyInterpreterFrame, f_globals);
#endif
#if MINOR >= 15
  SAME(layout.state_finished, FRAME_CLEARED);
#elif MINOR >= 11
  SAME(layout.state_finished, FRAME_COMPLETED);
#endif
#if MINOR >= 14
  SAME(OWNED_BY_INTERPRETER, FRAME_OWNED_BY_INTERPRETER);
#elif MINOR >= 12
  SAME(OWNED_BY_INTERPRETER, FRAME_OWNED_BY_CSTACK);
#endif
#if MINOR >= 13
  OFFSET(layout.frame_code, _PyInterpreterFrame, f_executable);
  OFFSET(layout.thread_frame, PyThreadState, current_frame);
  OFFSET(layout.frame_instruction, _PyInterpreterFrame, instr_ptr);
  OFFSET(FRAME_FUNCTION, _PyInterpreterFrame, f_funcobj);
#endif
}

int main(void) {
#ifndef TRUTH
  // The start of a live interpreter's `_PyRuntime` comes on the standard input.
  static uint64_t runtime[256];
  if (!fread(runtime, sizeof runtime, 1, stdin) || !choose_layout(MINOR, runtime)) return 1;
#endif
  print_constants();
  print_frames();
  OFFSET(THREAD_INTERPRETER, PyThreadState, interp);
  OFFSET(layout.thread_ident, PyThreadState, thread_id);
  OFFSET(layout.code_names, PyCodeObject, co_names);
  OFFSET(layout.code_file, PyCodeObject, co_filename);
  OFFSET(layout.code_first_line, PyCodeObject, co_firstlineno);
  OFFSET(layout.function_code, PyFunctionObject, func_code);
  SAME(layout.ascii_data, sizeof(PyASCIIObject));
  SAME(layout.text_data, sizeof(PyCompactUnicodeObject));
}
