import { h } from './dom.ts'

/** An endless stream must not fill the page's memory. */
const MAX_ROWS = 200

export interface Feed {
  element: HTMLElement
  /** `draw` is not called for a row that later ones push out before the next paint. */
  add(draw: () => HTMLElement): void
}

/** A list of the latest rows, which follows its end unless the reader has scrolled away. */
export function createFeed(label: string): Feed {
  const element = h('div', { className: 'feed', role: 'group', ariaLabel: label, tabIndex: 0 })
  const pending: (() => HTMLElement)[] = []
  let dropped = 0
  const note = h('p', { className: 'faint' })

  function paint(): void {
    const isAtEnd = element.scrollHeight - element.scrollTop - element.clientHeight < 24
    note.remove()
    for (const draw of pending.splice(0)) element.appendChild(draw())
    for (; element.childElementCount > MAX_ROWS; dropped++) element.firstElementChild?.remove()
    note.textContent = `${dropped} earlier not shown`
    if (dropped) element.insertBefore(note, element.firstChild)
    if (isAtEnd && element.childElementCount > 1) element.scrollTop = element.scrollHeight
  }

  return {
    element,
    add(draw) {
      if (pending.push(draw) === 1) requestAnimationFrame(paint)
      if (pending.length <= MAX_ROWS) return
      pending.shift()
      dropped++
    },
  }
}
