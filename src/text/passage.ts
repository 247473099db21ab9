/** A stretch of a text without its markup. */
export interface Passage {
  text: string;
  isCode: boolean;
}
