/** The value of `code` in an RFC 7240 `Prefer` header. Other preferences are ignored, and the first `code` counts. */
export function preferredCode(header: string | string[] | undefined): string | undefined {
  // The RFC keeps `;` for a preference's parameters, but people also write it between preferences.
  for (const preference of String(header ?? "").match(/(?:"(?:\\.|[^"\\])*"|[^,;"])+/g) ?? []) {
    const [name = "", ...value] = preference.split("=");
    if (name.trim().toLowerCase() === "code")
      return value
        .join("=")
        .trim()
        .replace(/^"(.*)"$/, "$1");
  }
  return undefined;
}
