import './theme/theme.css';
import { render } from 'preact';
import { Shell } from './shell/shell';
import { startShell } from './shell/start-shell';

render(<Shell />, document.getElementById('app') as HTMLElement);
startShell();
