import type { RequestBody } from "../media.js";
import { contains, objectOf, type Shape } from "./shape.js";

/** The event that carries an error once a stream has begun. */
export const streamErrorEvent = "stream-error";

/** How a body with a schema travels. */
export function encodingOf(body: RequestBody, shape: Shape): "json" | "form" | "multipart" {
  if (contains(shape, (inner) => inner.kind === "file")) return "multipart";
  return "kind" in body ? "form" : "json";
}

/** Whether a response is a problem document: `Problem`, or a schema made from it. */
export function isProblem(status: number, shape: Shape): boolean {
  const required = objectOf(shape)?.properties.filter((property) => property.required) ?? [];
  return status >= 400 && ["type", "title", "status"].every((name) => required.some((field) => field.name === name));
}

/** Whether a media type is `accepted`, which may be a family such as `image/*`. */
export function matchesMediaType(mediaType: string, accepted: string): boolean {
  const essence = (accepted.split(";")[0] ?? "").trim().toLowerCase();
  return (
    essence === "*/*" || essence === mediaType || (essence.endsWith("/*") && mediaType.startsWith(essence.slice(0, -1)))
  );
}
