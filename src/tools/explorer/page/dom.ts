export type Child = Node | string | false | undefined

/** Makes an element. A string child becomes a text node, so nothing here ever parses markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties)
  element.replaceChildren(...children.filter((child): child is Node | string => !!child))
  return element
}

export function badge(text: string, className = ''): HTMLElement {
  return h('span', { className: `badge ${className}` }, text)
}

const TOKEN =
  /(?<comment>\/\/.*)|(?<key>"(?:\\.|[^"\\])*"(?=\??:))|(?<string>"(?:\\.|[^"\\])*")|(?<word>\b(?:string|number|boolean|unknown|never|null|true|false|type|\d[\d.]*)\b(?!\??:))/g
/** Colouring more than this would make the page slow. */
const MAX_COLOURED = 20_000

/** JSON or a type, in colour. */
export function code(text: string): HTMLElement {
  const parts: Child[] = []
  let end = 0
  for (const { 0: token, index, groups = {} } of text.length > MAX_COLOURED ? [] : text.matchAll(TOKEN)) {
    const className = Object.keys(groups).find((name) => groups[name])
    parts.push(text.slice(end, index), h('span', { className }, token))
    end = index + token.length
  }
  return h('pre', {}, ...parts, text.slice(end))
}
