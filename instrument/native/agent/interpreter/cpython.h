// The little of CPython that the agent uses, declared here so that it builds without Python's
// headers. All of this is the same in 3.8 to 3.15 on 64-bit machines; layout.h has what differs.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/hot.h"

typedef struct PyType PyType;
typedef struct {
  /** From 3.14 on, the second half holds flags. */
  uint32_t references, beside_references;
  PyType *type;
} PyObject;

typedef int (*PyVisitor)(PyObject *, void *);

struct PyType {
  PyObject head;
  ssize_t size;
  const char *name;
  void *before_flags[17];
  unsigned long flags;
  const char *doc;
  int (*traverse)(PyObject *, PyVisitor, void *);
  void *before_base[8];
  PyType *base;
  PyObject *dict;
  PyObject *(*descr_get)(PyObject *, PyObject *, PyObject *);
  int (*descr_set)(PyObject *, PyObject *, PyObject *);
};

enum { THREAD_INTERPRETER = 16 };
enum { TP_CALL = 128, TP_INIT = 296, TP_ALLOC = 304, TP_FINALIZE = 392 };
enum {
  TPFLAGS_IMMUTABLE = 1 << 8,
  TPFLAGS_HEAPTYPE = 1 << 9,
  TPFLAGS_HAVE_GC = 1 << 14,
  TPFLAGS_DEFAULT = 1 << 18
};
enum { METH_VARARGS = 1, METH_KEYWORDS = 2, METH_NOARGS = 4, METH_O = 8, METH_FASTCALL = 0x80 };
enum { METH_METHOD = 0x200 };

typedef struct {
  const char *name;
  void *function;
  int flags;
  const char *doc;
} PyMethodDef;

typedef struct {
  const char *name;
  PyObject *(*get)(PyObject *, void *);
  void *set, *doc, *closure;
} PyGetSetDef;

typedef struct {
  PyObject head;
  PyMethodDef *definition;
  PyObject *self;
} PyBuiltin;

typedef struct {
  PyObject head;
  PyType *owner;
  PyObject *name, *qualified_name;
  PyMethodDef *definition;
  /** Only in a slot wrapper. */
  void *wrapped;
} PyDescriptor;

typedef struct {
  PyObject head;
  PyObject *function, *self;
} PyBoundMethod;

/** A cell, or any other object whose first field is the object that it stands for. */
typedef struct {
  PyObject head;
  PyObject *content;
} PyBox;

/** Its items are reached through `items_of`. */
typedef struct {
  PyObject head;
  ssize_t size;
} PyTuple;

typedef struct {
  PyObject head;
  ssize_t size, hash;
  uint8_t bytes[];
} PyBytes;

typedef struct {
  PyObject head;
  ssize_t length, hash;
  unsigned interned : 2, width : 3, compact : 1, ascii : 1;
} PyText;

typedef struct {
  PyObject head;
  void *unused[3];
  const char *name, *doc;
  ssize_t state_size;
  PyMethodDef *methods;
  void *slots[4];
} PyModuleDef;

enum {
  SLOT_CALL = 50,
  SLOT_DEALLOC = 52,
  SLOT_DESCR_GET = 54,
  SLOT_DESCR_SET = 55,
  SLOT_GETATTRO = 58,
  SLOT_REPR = 66,
  SLOT_STR = 70,
  SLOT_TRAVERSE = 71,
};

typedef struct {
  int slot;
  void *function;
} PyTypeSlot;

typedef struct {
  const char *name;
  int size, item_size;
  unsigned flags;
  PyTypeSlot *slots;
} PyTypeSpec;

typedef struct {
  PyObject *type, *value, *traceback;
} PyError;

enum { DOMAIN_BUFFERS = 1, DOMAIN_OBJECTS = 2 };

typedef struct {
  void *context;
  void *(*allocate)(void *, size_t);
  void *(*allocate_zeroed)(void *, size_t, size_t);
  void *(*resize)(void *, void *, size_t);
  void (*release)(void *, void *);
} PyAllocator;

extern char _PyRuntime[];
extern PyObject *PyExc_StopIteration;
extern PyObject _Py_NoneStruct, _Py_TrueStruct, _Py_FalseStruct;
#define Py_None (&_Py_NoneStruct)
#define Py_True (&_Py_TrueStruct)
#define Py_False (&_Py_FalseStruct)
extern PyObject *PyExc_AttributeError, *PyExc_RuntimeError, *PyExc_OSError;
extern PyType PyAsyncGen_Type, PyBytes_Type, PyCell_Type, PyCFunction_Type, PyCode_Type,
    PyCoro_Type, PyDict_Type, PyFloat_Type, PyFunction_Type, PyGen_Type, PyGetSetDescr_Type,
    PyList_Type, PyLong_Type, PyMemberDescr_Type, PyMethod_Type, PyMethodDescr_Type, PyModule_Type,
    PyTuple_Type, PyType_Type, PyUnicode_Type, PyWrapperDescr_Type, _PyWeakref_RefType;

typedef struct {
  char *bytes;
  PyObject *owner;
  ssize_t length;
  void *unused[8];
} PyBuffer;

typedef struct PyTraceback {
  PyObject head;
  struct PyTraceback *inner;
  PyObject *frame;
  int instruction;
} PyTraceback;

extern PyType PyTraceBack_Type;
extern PyObject *PyExc_SystemExit, *PyExc_KeyboardInterrupt;
int PyObject_GetBuffer(PyObject *, PyBuffer *, int);
void PyBuffer_Release(PyBuffer *);
PyObject *PyObject_CallMethodObjArgs(PyObject *, PyObject *, ...);
PyObject *PySys_GetObject(const char *);
PyObject *PyTuple_GetItem(PyObject *, ssize_t);

void Py_IncRef(PyObject *);
void Py_DecRef(PyObject *);
PyObject *Py_BuildValue(const char *, ...);
int PyArg_ParseTuple(PyObject *, const char *, ...);
PyObject *PyCFunction_NewEx(PyMethodDef *, PyObject *, PyObject *);
PyObject *PyInstanceMethod_New(PyObject *);
int PyCode_Addr2Line(void *, int);
PyObject *PyDict_GetItem(PyObject *, PyObject *);
PyObject *PyDict_GetItemString(PyObject *, const char *);
int PyDict_SetItem(PyObject *, PyObject *, PyObject *);
int PyDict_DelItem(PyObject *, PyObject *);
int PyDict_Next(PyObject *, ssize_t *, PyObject **, PyObject **);
void PyErr_Clear(void);
PyObject *PyErr_Occurred(void);
void PyErr_Fetch(PyObject **, PyObject **, PyObject **);
void PyErr_Restore(PyObject *, PyObject *, PyObject *);
PyObject *PyErr_Format(PyObject *, const char *, ...);
PyObject *PyErr_SetFromErrno(PyObject *);
void *PyEval_SaveThread(void);
void PyEval_RestoreThread(void *);
double PyFloat_AsDouble(PyObject *);
int PyGILState_Ensure(void);
void PyGILState_Release(int);
void *PyGILState_GetThisThreadState(void);
ssize_t PyList_Size(PyObject *);
PyObject *PyList_GetItem(PyObject *, ssize_t);
unsigned long PyLong_AsUnsignedLongMask(PyObject *);
PyObject *PyModule_Create2(PyModuleDef *, int);
PyObject *PyModule_GetDict(PyObject *);
PyObject *PyObject_Call(PyObject *, PyObject *, PyObject *);
PyObject *PyObject_CallFunctionObjArgs(PyObject *, ...);
void PyMem_GetAllocator(int, PyAllocator *);
void PyMem_SetAllocator(int, PyAllocator *);
void PyObject_GC_Del(void *);
void PyObject_GC_UnTrack(void *);
PyObject *PyObject_GenericGetAttr(PyObject *, PyObject *);
PyObject *PyObject_GenericGetDict(PyObject *, void *);
PyObject *PyObject_GetAttr(PyObject *, PyObject *);
PyObject *PyObject_Repr(PyObject *);
PyObject *PyObject_Str(PyObject *);
PyObject *PyTuple_New(ssize_t);
PyObject *PyType_FromSpec(PyTypeSpec *);
PyObject *PyType_GenericAlloc(PyType *, ssize_t);
int PyType_IsSubtype(PyType *, PyType *);
int PyUnicode_Compare(PyObject *, PyObject *);
PyObject *PyUnicode_InternFromString(const char *);
int PyCompile_OpcodeStackEffect(int, int);
void *PyInterpreterState_Head(void);
void *PyInterpreterState_Main(void);
void *PyInterpreterState_ThreadHead(void *);
void *PyThreadState_Next(void *);
PyObject *_PyType_Lookup(PyType *, PyObject *);
void *PyThreadState_Get(void);
int Py_AddPendingCall(int (*)(void *), void *);
int Py_AtExit(void (*)(void));
