// Names each module that `loadPart` loads, for the type checker. No run loads this file.

/** The parts, by the name of their file. */
export const PARTS = {
  canonical: () => import("./_canonical.ts"),
  catalogs: () => import("./_catalogs.ts"),
  css: () => import("./_css.ts"),
  debug: () => import("./_debug.ts"),
  dtd: () => import("./_dtd.ts"),
  html: () => import("./_html.ts"),
  html_output: () => import("./_html_output.ts"),
  include: () => import("./_include.ts"),
  pool: () => import("./_pool.ts"),
  reader_trace: () => import("./_reader_trace.ts"),
  recover: () => import("./_recover.ts"),
  reformat: () => import("./_reformat.ts"),
  relaxng: () => import("./_relaxng.ts"),
  sax_trace: () => import("./_sax_trace.ts"),
  self_tests: () => import("./_self_tests.ts"),
  shell: () => import("./_shell.ts"),
  spread: () => import("./_spread.ts"),
  stream: () => import("./_stream.ts"),
  validate: () => import("./_validate.ts"),
  walker: () => import("./_walker.ts"),
  worker: () => import("./_worker.ts"),
  xsd: () => import("./_xsd.ts"),
};
