import { Accuracy } from '../../model/schema';
import { NONE } from '../../model/table';
import type { TraceDraft } from '../draft/trace-draft';
import { asFields, asNumber, asText } from '../json/loose';

/** py-spy makes its slices from samples, and gives their place in the arguments. */
export function refinePySpy({ builder, tables: { slices }, texts }: TraceDraft): void {
  const category = builder.strings.indexOf('py-spy');
  if (category === NONE) return;
  for (let row = 0; row < slices.length; row++) {
    if (slices.category[row] !== category) continue;
    slices.accuracy[row] = Accuracy.Sampled;
    if (slices.args[row] === NONE) continue;
    const { filename, line } = asFields(JSON.parse(texts.of(slices.args[row])));
    const frame = texts.frame(texts.of(slices.name[row]), asText(filename), asNumber(line));
    slices.stack[row] = texts.stack(frame, NONE);
  }
}
