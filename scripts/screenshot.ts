// Takes a picture of the viewer: screenshot.ts OUT.png [FILE...] [--dark] [--electron] [--size WxH]
import { parseArgs } from 'node:util';
import { openInChromium, openInElectron, settled } from '../test/support/viewer';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    dark: { type: 'boolean' },
    electron: { type: 'boolean' },
    size: { type: 'string', default: '1280x800' },
    scale: { type: 'string', default: '1' },
  },
});
const [path, ...files] = positionals;
const [width, height] = values.size.split('x').map(Number);

const viewer = await (values.electron ? openInElectron : openInChromium)(files, {
  width,
  height,
  scale: Number(values.scale),
  theme: values.dark ? 'dark' : 'light',
});
try {
  await settled(viewer.page);
  await viewer.page.screenshot({ path });
  for (const error of viewer.errors) console.error(error);
} finally {
  await viewer.close();
}
