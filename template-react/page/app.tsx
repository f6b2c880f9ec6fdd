import { useState } from 'react'
import { Chat } from './chat.tsx'

const room = new URLSearchParams(location.search).get('room') || 'lobby'

export function App() {
  const [name, setName] = useState('')

  return (
    <main>
      <h1>#{room}</h1>
      {name ? (
        <Chat room={room} name={name} />
      ) : (
        <form action={(form) => setName(String(form.get('name')).trim())}>
          <input name="name" aria-label="Your name" placeholder="Your name" maxLength={40} required />
          <button type="submit">Join</button>
        </form>
      )}
    </main>
  )
}
