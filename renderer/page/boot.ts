// A worker takes a tenth of a second to load, so the first one does while the page does.
import { prepareWorker } from './store/start-worker';

prepareWorker();
