import { loadCore } from './load-core.ts';

loadCore().serveLocally();
