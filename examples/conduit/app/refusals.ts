import { HttpError } from "swytch";

export function found<Thing>(thing: Thing | undefined, name: string): Thing {
  if (thing === undefined) throw new HttpError(404, `There is no such ${name}`);
  return thing;
}

export function owned<Thing extends { authorId: number }>(thing: Thing, userId: number): Thing {
  if (thing.authorId !== userId) throw new HttpError(403, "Only its author may do that");
  return thing;
}
