import { applyPresence, type Client, createClient } from 'edgemux/client'
import { hc } from 'hono/client'
import { applyChange } from '../apply-change.ts'
import type { App } from '../index.ts'
import type { router } from '../router.ts'
import type { Member, Note } from '../schemas.ts'
import * as view from './view.ts'

let room = new URLSearchParams(location.search).get('room') || 'lobby'
const rooms = [...new Set(['lobby', 'ideas', 'plans', room])]
let transport = 'ws'
let user: { name: string; token: string } | undefined
let typing = false
let typingSent: Promise<unknown> = Promise.resolve()
let client = connect()
let following = new AbortController()

function connect(): Client<typeof router> {
  const client = createClient<typeof router>({
    baseUrl: '/rpc',
    transport,
    headers: () => ({ authorization: user && `Bearer ${user.token}` }),
  })
  view.showStatus(client.$connection)
  client.$onConnection(view.showStatus)
  return client
}

/** Opens the streams that the page needs now, in place of those that it had. Each resumes by itself after a drop. */
function follow(): void {
  following.abort()
  following = new AbortController()
  const { signal } = following
  const report = (error: Error) => signal.aborted || view.showError(error)
  view.showRoom(room)
  // One socket carries every room. Over HTTP each stream may take one of the browser's six connections.
  for (const each of transport === 'ws' ? rooms : [room]) watch(each, signal).catch(report)
  if (user) join(signal).catch(report)
}

async function watch(watched: string, signal: AbortSignal): Promise<void> {
  let notes: Note[] = []
  for await (const change of client.board.watch.$stream({ room: watched }, { signal, retry: Infinity })) {
    notes = applyChange(notes, change)
    view.showCount(watched, notes.length)
    if (watched === room) view.showNotes(notes, user?.name, noteActions)
  }
}

async function join(signal: AbortSignal): Promise<void> {
  let members: Record<string, Member> = {}
  for await (const event of client.presence.join.$stream({ room }, { signal, retry: Infinity })) {
    members = applyPresence(members, event)
    view.showMembers(members)
    if (event.reset) sendTyping()
  }
}

/** One at a time, since the last to arrive wins. If one is lost with the connection, `join` sends another. */
function sendTyping(): void {
  const params = { room, typing }
  typingSent = typingSent.then(() => client.presence.setTyping.$safe(params, { timeout: 5000 }))
}

const noteActions: view.NoteActions = {
  ask: (id) => client.board.askModel({ room, id }).catch(view.showError),
  remove: (id) => client.board.removeNote({ room, id }).catch(view.showError),
  imageUrl: (id) => client.board.image.$url({ id }),
}

view.addRooms(rooms)
follow()

view.onChoice('#rooms', (chosen) => {
  room = chosen
  history.replaceState(null, '', `?${new URLSearchParams({ room })}`)
  follow()
})

view.onChoice('#transport', (chosen) => {
  transport = chosen
  client.$close()
  client = connect()
  follow()
})

view.onTyping((isTyping) => {
  if (isTyping === typing) return
  typing = isTyping
  sendTyping()
})

view.onSubmit<{ name: string }>('#sign-in', async (json) => {
  const response = await hc<App>(location.origin)['sign-in'].$post({ json })
  if (!response.ok) throw new Error('A name has 1 to 24 characters')
  user = await response.json()
  view.showUser(user.name)
  follow()
})

view.onSubmit<Pick<Note, 'text' | 'color'> & { image: File }>('#compose', async ({ text, color, image }) => {
  // A file input with nothing chosen gives a file without a name.
  await client.board.addNote({ room, text, color, image: image.name ? image : undefined })
  view.clearDraft()
})
