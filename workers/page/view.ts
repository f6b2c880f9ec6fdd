import type { Status } from 'edgemux/client'
import type { Member, Note } from '../schemas.ts'

export interface NoteActions {
  ask(id: string): void
  remove(id: string): void
  imageUrl(id: string): URL
}

function element<T extends HTMLElement>(selector: string, within: Pick<ParentNode, 'querySelector'> = document): T {
  return within.querySelector(selector) as T
}

function copyOf(template: string): HTMLElement {
  return element('*', document.importNode(element<HTMLTemplateElement>(template).content, true))
}

const draft = element<HTMLInputElement>('#text')
const attachment = element<HTMLInputElement>('#image')
const tabOf = (room: string) => element<HTMLInputElement>(`#rooms [value="${CSS.escape(room)}"]`)

/** Hands a form's fields to `submit`, one at a time, and shows what it throws. */
export function onSubmit<Fields>(selector: string, submit: (fields: Fields) => Promise<void>): void {
  const form = element<HTMLFormElement>(selector)
  const button = element<HTMLButtonElement>('button', form)
  form.addEventListener('submit', (event) => {
    event.preventDefault()
    element('#error').textContent = ''
    button.disabled = true
    submit(Object.fromEntries(new FormData(form)) as Fields)
      .catch(showError)
      .finally(() => (button.disabled = false))
  })
}

export function onChoice(selector: string, choose: (value: string) => void): void {
  element(selector).addEventListener('change', ({ target }) => choose((target as HTMLInputElement).value))
}

/** A user is typing while the draft has text and the focus. */
export function onTyping(tell: (isTyping: boolean) => void): void {
  for (const type of ['input', 'focus', 'blur']) {
    draft.addEventListener(type, () => tell(draft.value !== '' && draft.matches(':focus')))
  }
}

export function clearDraft(): void {
  draft.value = ''
  attachment.value = ''
  draft.dispatchEvent(new Event('input'))
}

export function showError(error: Error): void {
  element('#error').textContent = error.message
}

export function showStatus(status: Status): void {
  element('#status').dataset.status = status
  element('#status').textContent = `Connection ${status}`
}

export function showUser(name: string): void {
  element('#sign-in').hidden = true
  element('#compose').hidden = false
  draft.placeholder = `What's on your mind, ${name}?`
  draft.focus()
}

export function addRooms(rooms: string[]): void {
  for (const room of rooms) {
    const tab = copyOf('#room')
    element<HTMLInputElement>('input', tab).value = room
    element('span', tab).textContent = room
    element('#rooms').appendChild(tab)
  }
}

/** Empties the page for a room whose streams are about to start. */
export function showRoom(room: string): void {
  tabOf(room).checked = true
  element('#empty').hidden = true
  for (const filled of document.querySelectorAll('#notes, #members, #rooms small')) filled.replaceChildren()
}

export function showCount(room: string, count: number): void {
  element('small', tabOf(room).parentElement as HTMLElement).textContent = `${count}`
}

export function showMembers(members: Record<string, Member>): void {
  const items = Object.entries(members).map(([name, { typing }]) => {
    const item = document.createElement('li')
    item.textContent = typing ? `${name} is typing…` : name
    item.classList.toggle('typing', typing)
    return item
  })
  element('#members').replaceChildren(...items)
}

function createCard(note: Note, user: string | undefined, actions: NoteActions): HTMLElement {
  const card = Object.assign(copyOf('#note'), { id: note.id, className: note.color })
  if (note.hasImage) element<HTMLImageElement>('img', card).src = actions.imageUrl(note.id).href
  else element('img', card).remove()
  element('p', card).textContent = note.text
  element('b', card).textContent = note.author
  element('time', card).textContent = note.createdAt.toLocaleTimeString([], { timeStyle: 'short' })
  element('.ask', card).hidden = !user
  element('.ask', card).onclick = () => actions.ask(note.id)
  element('.remove', card).hidden = note.author !== user
  element('.remove', card).onclick = () => actions.remove(note.id)
  return card
}

/** Cards stay in place while a reply grows, so that it disturbs no click and no focus. */
export function showNotes(notes: Note[], user: string | undefined, actions: NoteActions): void {
  const list = element('#notes')
  for (const card of [...list.children]) if (!notes.some(({ id }) => id === card.id)) card.remove()
  for (const [index, note] of notes.entries()) {
    const card =
      document.getElementById(note.id) ?? list.insertBefore(createCard(note, user, actions), list.children.item(index))
    element('figure', card).dataset.state = note.replyState
    element('blockquote', card).textContent = note.reply
  }
  element('#empty').hidden = notes.length > 0
}
