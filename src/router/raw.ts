/** Takes what a raw procedure returned, as a copy whose headers can be changed. */
export function rawResponseOf(result: unknown, name: string): Response {
  const response = result as Response | undefined
  // Not by its class, since some hosts put one of their own in place of the global.
  if (typeof response?.arrayBuffer !== 'function' || typeof response.status !== 'number') {
    throw new TypeError(`${name} is raw, so its handler must return a Response`)
  }
  if (response.bodyUsed) throw new TypeError(`${name} returned a Response whose body has been read`)
  return new Response(response.body, response)
}

/** Lets go of whatever feeds a response that nobody will read. */
export function dropResponse(response: Response | undefined): void {
  response?.body?.cancel().catch(() => {})
}
