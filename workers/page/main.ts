import { type Client, createClient } from 'edgemux/client'
import { hc } from 'hono/client'
import { applyChange } from '../apply-change.ts'
import type { App } from '../index.ts'
import type { router } from '../router.ts'
import type { Note } from '../schemas.ts'
import { element, onSubmit, showError, showNotes, showStatus, showUser } from './view.ts'

const room = new URLSearchParams(location.search).get('room') || 'lobby'
let user: { name: string; token: string } | undefined
let notes: Note[] = []
let client = connect('ws')

function connect(transport: string): Client<typeof router> {
  const client = createClient<typeof router>({
    baseUrl: '/rpc',
    transport,
    headers: () => ({ authorization: user && `Bearer ${user.token}` }),
  })
  showStatus(client.$status)
  client.$onStatus(showStatus)
  follow(client).catch((error) => client.$status === 'closed' || showError(error))
  return client
}

/** The stream starts with the notes, and resumes by itself when a connection drops. */
async function follow(client: Client<typeof router>): Promise<void> {
  for await (const change of client.board.watch.$stream({ room }, { retry: Infinity })) draw(applyChange(notes, change))
}

function draw(next: Note[]): void {
  notes = next
  showNotes(notes, user?.name, ({ id }) => client.board.removeNote({ room, id }).catch(showError))
}

element('#transport').addEventListener('change', ({ target }) => {
  client.$close()
  client = connect((target as HTMLInputElement).value)
})

onSubmit<{ name: string }>('#sign-in', async (json) => {
  const response = await hc<App>(location.origin)['sign-in'].$post({ json })
  if (!response.ok) throw new Error('A name has 1 to 24 characters')
  user = await response.json()
  showUser(user.name)
  draw(notes)
})

onSubmit<Pick<Note, 'text' | 'color'>>('#compose', async ({ text, color }) => {
  await client.board.addNote({ room, text, color })
  element<HTMLInputElement>('#text').value = ''
})
