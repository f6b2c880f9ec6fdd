/** As the W3C spells one, with room for later versions. */
const TRACEPARENT = /^[\da-f]{2}-[\da-f]{32}-[\da-f]{16}-[\da-f]{2}/

/** What a header could hold. The W3C allows `baggage` 8,192 bytes. */
const isHeader = (value: unknown): value is string => typeof value === 'string' && /^[ -~]{1,8192}$/.test(value)

/**
 * Reads a tool call's headers. Those of its trace are in its `_meta`, and win over the request's, which may belong to
 * the span of the HTTP client or serve a whole batch.
 */
export function headerReader(headers: Headers, meta: Record<string, unknown> = {}): (name: string) => string | null {
  const inMeta = (name: string): string | null => (isHeader(meta[name]) ? meta[name] : null)
  const hasTrace = TRACEPARENT.test(inMeta('traceparent') ?? '')
  return (name) => {
    // A `tracestate` belongs to its `traceparent`.
    if (hasTrace && (name === 'traceparent' || name === 'tracestate')) return inMeta(name)
    return (name === 'baggage' && inMeta(name)) || headers.get(name)
  }
}
