import type { RequestBody } from "../media.js";
import { alternativesOf, contains, objectOf, type Shape } from "./shape.js";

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
  const has = (name: string, type: "string" | "number"): boolean =>
    required.some(
      (field) =>
        field.name === name &&
        alternativesOf(field.shape).every(
          (option) =>
            option.kind === type ||
            (option.kind === "literal" && option.values.every((value) => typeof value === type)),
        ),
    );
  return status >= 400 && has("type", "string") && has("title", "string") && has("status", "number");
}

/** Whether a media type is `accepted`, which may be a family such as `image/*`. */
export function matchesMediaType(mediaType: string, accepted: string): boolean {
  const essence = (accepted.split(";")[0] ?? "").trim().toLowerCase();
  return (
    essence === "*/*" || essence === mediaType || (essence.endsWith("/*") && mediaType.startsWith(essence.slice(0, -1)))
  );
}

export const maxIdempotencyKeyLength = 255;
