/** Returns its argument, so that a subclass adds its private fields to that object. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class
export class Stamped {
  constructor(target: object) {
    return target;
  }
}
