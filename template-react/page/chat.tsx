import { useMutation, useQuery } from '@tanstack/react-query'
import { applyPresence } from 'edgemux/client'
import { type SubmitEvent, useState } from 'react'
import type { Change, Member, Message } from '../worker/chat.ts'
import { queries } from './api.ts'

interface Visitor {
  room: string
  name: string
}

const applyChange = (messages: Message[], change: Change): Message[] =>
  change.type === 'reset' ? change.messages : [...messages, change.message]
const applyMembers = applyPresence<Member>

export function Chat({ room, name }: Visitor) {
  return (
    <>
      <Members room={room} name={name} />
      <Messages room={room} />
      <Composer room={room} name={name} />
    </>
  )
}

/** The visitor is a member for as long as this is shown. */
function Members(visitor: Visitor) {
  const { data = {}, error } = useQuery(queries.join.$streamOptions(visitor, { initial: {}, reduce: applyMembers }))
  if (error) return <p role="alert">{error.message}</p>
  const names = Object.entries(data).map(([name, { typing }]) => (typing ? `${name} (typing)` : name))
  return <p role="status">Here: {names.sort().join(', ')}</p>
}

function Messages({ room }: { room: string }) {
  const { data = [], error } = useQuery(queries.watch.$streamOptions({ room }, { initial: [], reduce: applyChange }))
  if (error) return <p role="alert">{error.message}</p>
  return (
    <ol>
      {data.map(({ id, author, text }) => (
        <li key={id}>
          <b>{author}:</b> {text}
        </li>
      ))}
    </ol>
  )
}

function Composer(visitor: Visitor) {
  const [text, setText] = useState('')
  const send = useMutation(queries.send.$mutationOptions())
  // Mutations of one scope run in turn, so an earlier one cannot arrive last.
  const setTyping = useMutation({ ...queries.setTyping.$mutationOptions(), scope: { id: 'typing' } })

  function edit(next: string): void {
    const typing = next !== ''
    if (typing !== (text !== '')) setTyping.mutate({ ...visitor, typing })
    setText(next)
  }

  function submit(event: SubmitEvent): void {
    event.preventDefault()
    // The text stays until it is stored, so that a failure loses nothing.
    send.mutate({ ...visitor, text }, { onSuccess: () => edit('') })
  }

  return (
    <>
      <form onSubmit={submit}>
        <input
          aria-label="Message"
          value={text}
          onChange={(event) => edit(event.target.value)}
          readOnly={send.isPending}
        />
        <button type="submit" disabled={send.isPending || !text.trim()}>
          Send
        </button>
      </form>
      {send.error && <p role="alert">{send.error.message}</p>}
    </>
  )
}
