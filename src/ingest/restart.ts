import type { FileSurvey } from "./survey/file-survey.js";

/** Ends an attempt at an import on finding something that its plan did not allow for, so that it is planned again. */
export class Restart extends Error {
  /** Files of which a sample was not enough. With none, whoever threw this has recorded what it found. */
  readonly unsurveyed: readonly FileSurvey[];

  constructor(...unsurveyed: FileSurvey[]) {
    super("The import starts again.");
    this.unsurveyed = unsurveyed;
  }
}
