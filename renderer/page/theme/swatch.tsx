import type { JSX } from 'preact';
import { type ColorToken, cssColor } from '../../shared/colors';

export function Swatch({ token }: { readonly token: ColorToken }): JSX.Element {
  return <span class="swatch" style={{ background: cssColor(token) }} />;
}
