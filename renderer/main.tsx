import './theme/theme.css';
import './shell/shell.css';
import { render } from 'preact';
import { messageOf } from '../core/user-error';
import { connectHost } from './shell/connect-host';
import { openStore } from './store/store';
import { TraceView } from './trace-view';

async function start(root: HTMLElement): Promise<void> {
  try {
    const { files } = await connectHost().start();
    const inputs = files.map((file) => ({ ...file, data: new URL(file.url, location.href).href }));
    const store = await openStore(inputs);
    render(
      <main class="workspace">
        <TraceView store={store} />
      </main>,
      root,
    );
  } catch (error) {
    render(<p role="alert">{messageOf(error)}</p>, root);
  }
}

void start(document.getElementById('app') as HTMLElement);
