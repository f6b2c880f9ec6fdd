import type { Catalog } from '../catalog.ts'
import { createConsole } from './console.ts'
import { h } from './dom.ts'
import { createNavigation } from './navigation.ts'
import { referenceOf } from './reference.ts'

const catalog: Catalog = JSON.parse(document.getElementById('catalog')?.textContent as string)
// Only the browser knows the mount path for sure, since a proxy may add to it.
catalog.baseUrl ??= location.pathname.replace(/__explorer\/*$/, '')

const navigation = createNavigation(catalog, () => main.querySelector('h2')?.focus())
const panel = createConsole(catalog)
const main = h('main', {}, h('article', {}, 'This router has no procedures.'))

/** The procedure on show is the one that the address names, so links and the back button work. */
function show(): void {
  const procedure = catalog.procedures.find(({ name }) => `#${name}` === location.hash) ?? catalog.procedures[0]
  document.title = procedure ? `${procedure.name} · ${catalog.title}` : catalog.title
  if (!procedure) return
  navigation.mark(procedure)
  panel.open(procedure)
  main.replaceChildren(referenceOf(procedure, catalog.definitions, panel.fill), panel.element)
}

document.body.replaceChildren(navigation.element, main)
window.addEventListener('hashchange', show)
show()

document.addEventListener('keydown', (event) => {
  const isTyping = (event.target as HTMLElement).matches('textarea, [type=search]')
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) panel.send()
  else if (event.key === '/' && !isTyping) navigation.search()
  else if (event.key === 'Escape') return panel.stop()
  else return
  event.preventDefault()
})
