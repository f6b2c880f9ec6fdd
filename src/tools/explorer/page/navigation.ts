import type { Catalog, Listing } from '../catalog.ts'
import { badge, h } from './dom.ts'

export interface Navigation {
  element: HTMLElement
  /** Shows which procedure is open. */
  mark(procedure: Listing): void
  search(): void
}

/** The list of procedures, with its search box. `opened` runs once the user's choice is on show. */
export function createNavigation({ title, description, version, procedures }: Catalog, opened: () => void): Navigation {
  const rows = procedures.map((procedure) => {
    const { name, stream, method, transports, deprecated } = procedure
    const isTwoWay = procedure.inbound !== undefined
    const kind = isTwoWay
      ? 'two-way'
      : stream
        ? 'stream'
        : transports.includes('http')
          ? method
          : (transports[0] as string)
    const link = h('a', { href: `#${name}` }, h(deprecated ? 's' : 'span', {}, name), badge(kind, kind))
    const text = [name, procedure.path, procedure.restPath, procedure.description, procedure.tags, kind].join(' ')
    return { procedure, link, text: text.toLowerCase() }
  })
  const input = h('input', { type: 'search', placeholder: 'Press / to search', ariaLabel: 'Search procedures' })
  const list = h('div', { className: 'links' }, ...rows.map((row) => row.link))
  const none = h('p', { className: 'faint', role: 'status' })
  const shown = (): HTMLElement[] => rows.map((row) => row.link).filter((link) => !link.hidden)

  input.oninput = () => {
    const words = input.value.toLowerCase().split(/\s+/)
    for (const { link, text } of rows) link.hidden = !words.every((word) => text.includes(word))
    none.textContent = shown().length ? '' : 'No procedure matches.'
  }

  list.onclick = ({ target }) => {
    const link = (target as HTMLElement).closest('a')
    if (link?.hash === location.hash) queueMicrotask(opened)
    else if (link) window.addEventListener('hashchange', opened, { once: true })
  }

  function onkeydown(event: KeyboardEvent): void {
    const stops = [input, ...shown()]
    const at = stops.indexOf(event.target as HTMLElement)
    if (event.key === 'ArrowDown') stops[at + 1]?.focus()
    else if (event.key === 'ArrowUp') stops[at - 1]?.focus()
    else if (event.key === 'Enter' && !at && !event.ctrlKey && !event.metaKey) stops[1]?.click()
    else return
    event.preventDefault()
  }

  const heading = h('h1', {}, title, version && badge(version.replace(/^(?=\d)/, 'v')))
  const about = description && h('p', { className: 'faint' }, description)
  return {
    element: h('nav', { ariaLabel: 'Procedures', onkeydown }, h('header', {}, heading, about), input, none, list),
    search() {
      input.focus()
      input.select()
    },
    mark(current) {
      for (const { procedure, link } of rows) {
        link.ariaCurrent = procedure === current ? 'page' : null
        // The list is one stop for Tab, and arrows move within it.
        link.tabIndex = procedure === current ? 0 : -1
        if (procedure === current) link.scrollIntoView({ block: 'nearest' })
      }
    },
  }
}
