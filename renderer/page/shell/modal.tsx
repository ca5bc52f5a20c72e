import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Icon } from '../theme/icon';
import './dialogs.css';

interface ModalProps {
  readonly title: string;
  readonly class?: string;
  readonly onCancel: () => void;
  readonly children: ComponentChildren;
}

/** A dialog that is open while it is rendered. The browser keeps the focus in it, and returns it. */
export function Modal({ title, class: kind = '', onCancel, children }: ModalProps): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const opened = element.current;
    opened?.showModal();
    return () => opened?.close();
  }, []);
  return (
    <dialog
      ref={element}
      class={`modal ${kind}`}
      aria-labelledby={titleId}
      onCancel={onCancel}
      // Keys typed here are not for the timeline behind.
      onKeyDown={(event) => event.stopPropagation()}
    >
      <h2 id={titleId}>{title}</h2>
      {children}
    </dialog>
  );
}

export function Problem(props: {
  text?: string;
  children?: ComponentChildren;
}): JSX.Element | null {
  if (!props.text) return null;
  return (
    <div class="problem" role="alert">
      <Icon name="warning" />
      <p>{props.text}</p>
      {props.children}
    </div>
  );
}
