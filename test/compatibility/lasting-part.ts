/** Keys of management replies that follow the clock, the disk, the port or the version, or that are sentences for people. */
const PASSING = ["lastUsedAt", "usage", "version", "message", "hint", "problem", "checks", "url"];

function omit(value, keys) {
  if (Array.isArray(value)) return value.map((element) => omit(element, keys));
  if (value === null || typeof value !== "object") return value;
  // How far it came before another took over is a race.
  if (value.role === "previous") return { id: value.id, role: value.role };
  const kept = Object.entries(value).filter(([key]) => !keys.includes(key));
  return Object.fromEntries(kept.map(([key, inner]) => [key, omit(inner, keys)]));
}

/** What of a reply every later version must give too. Rows, cursors and digests are kept whole. */
export function lastingPart(request, reply, alsoPassing = []) {
  if (request.select || request.subscription || reply.body?.data) return reply;
  return { status: reply.status, body: omit(reply.body, [...PASSING, ...alsoPassing]) };
}
