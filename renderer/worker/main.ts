import { expose } from 'comlink';
import { TraceHolder } from './trace-holder';

expose(new TraceHolder());
