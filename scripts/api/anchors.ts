/** The anchors that GitHub gives a page's headings. One that repeats gets a number, as `WithId` and `withId` do. */
export function anchorsOf(headings: string[]): string[] {
  const seen = new Map<string, number>()
  return headings.map((heading) => {
    const anchor = heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
    const repeats = seen.get(anchor) ?? 0
    seen.set(anchor, repeats + 1)
    return repeats ? `${anchor}-${repeats}` : anchor
  })
}
