// What Node can be asked to start. They make one bundle, so that all share its compiled code; see scripts/start.cjs.

export const PROGRAMS = {
  cli: (): Promise<unknown> => import('./cli/main.js'),
  worker: (): Promise<unknown> => import('./pipeline/worker.js'),
  'server-worker': (): Promise<unknown> => import('./server/worker.js'),
};
