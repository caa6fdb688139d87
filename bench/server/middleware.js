/** The Express middleware of the contenders that run some. */
export async function middleware() {
  if (!process.env.MIDDLEWARE) return [];
  return [
    (await import("helmet")).default(),
    (await import("cors")).default(),
    (await import("cookie-parser")).default(),
  ];
}
