import { createRouter, createRpc, RpcError } from 'edgemux'
import * as z from 'zod'

const rpc = createRpc()

/** A value as JSON can tell it, with the kinds that JSON would hide. */
async function show(value) {
  if (value instanceof Blob) return { name: value.name, type: value.type, bytes: [...(await value.bytes())] }
  if (value instanceof Uint8Array) return { bytes: [...value] }
  if (value instanceof Date) return `Date ${value.toISOString()}`
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value !== 'object' || !value) return value
  const entries = await Promise.all(Object.entries(value).map(async ([key, inner]) => [key, await show(inner)]))
  return Array.isArray(value) ? entries.map(([, inner]) => inner) : Object.fromEntries(entries)
}

const shown = (params, options) => rpc.procedure({ ...options, params, handler: ({ params }) => show(params) })

/** Each input, and the schema that an author would write for it if it had to be filled. */
export const INPUTS = {
  text: ['<input name="text">', z.string().trim().min(2)],
  search: ['<input name="search" type="search">', z.string().refine((text) => text.startsWith('c'))],
  password: ['<input name="password" type="password">', z.string().min(8)],
  tel: ['<input name="tel" type="tel">', z.string().regex(/^\+\d+$/)],
  url: ['<input name="url" type="url">', z.url()],
  email: ['<input name="email" type="email">', z.string().trim().pipe(z.email())],
  emails: ['<input name="emails" type="email" multiple>', z.array(z.email())],
  number: ['<input name="number" type="number" step="any">', z.number()],
  coerced: ['<input name="coerced" type="number">', z.coerce.number()],
  big: ['<input name="big" inputmode="numeric">', z.bigint()],
  day: ['<input name="day" type="date">', z.iso.date()],
  date: ['<input name="date" type="date">', z.date()],
  month: ['<input name="month" type="month">', z.coerce.date()],
  week: ['<input name="week" type="week">', z.string().regex(/^\d{4}-W\d\d$/)],
  time: ['<input name="time" type="time">', z.iso.time()],
  local: ['<input name="local" type="datetime-local">', z.iso.datetime({ local: true })],
  area: ['<textarea name="area"></textarea>', z.string().min(1)],
  select: ['<select name="select"><option value=""><option>red</select>', z.enum(['red'])],
  several: ['<select name="several" multiple><option>1<option>2</select>', z.array(z.int())],
  radio: ['<input name="radio" type="radio" value="3"><input name="radio" type="radio" value="4">', z.literal([3, 4])],
  answer: ['<input name="answer" type="radio" value="no"><input name="answer" type="radio" value="yes">', z.boolean()],
  terms: ['<input name="terms" type="checkbox">', z.literal(true)],
  boxes: [
    '<input name="boxes[]" type="checkbox" value="a"><input name="boxes[]" type="checkbox">',
    z.array(z.string()),
  ],
  tags: ['<input name="tags"><input name="tags">', z.array(z.string().min(1))],
  address: ['<input name="address.zip"><input name="address[city]">', z.object({ zip: z.int(), city: z.string() })],
  rows: ['<input name="rows[0][n]"><input name="rows[1][n]">', z.array(z.object({ n: z.int() }))],
}

/** Those that send something, or mean something, when they are left alone. */
const ALWAYS = {
  note: ['<input name="note">', z.string().optional()],
  size: ['<input name="size" type="number">', z.int().default(10)],
  hidden: ['<input name="hidden" type="hidden" value="7">', z.int()],
  color: ['<input name="color" type="color">', z.string().regex(/^#[\da-f]{6}$/)],
  range: ['<input name="range" type="range">', z.int()],
  box: ['<input name="box" type="checkbox">', z.boolean()],
  one: ['<input name="one" type="checkbox" value="1">', z.boolean()],
  pair: ['<input name="pair" type="hidden" value="0"><input name="pair" type="checkbox">', z.boolean().default(true)],
  notify: ['<input name="notify.mail" type="checkbox">', z.object({ mail: z.boolean() })],
  disabled: ['<input name="disabled" value="a" disabled>', z.string().nullable()],
  action: ['<button name="action" value="save">Save</button><input type="reset">', z.enum(['save']).optional()],
  at: [
    '<input name="at" type="image" alt="Map" width="40" height="40">',
    z.object({ x: z.int(), y: z.int() }).optional(),
  ],
}

const FILES = {
  photo: ['<input name="photo" type="file">', z.file()],
  scans: ['<input name="scans" type="file" multiple>', z.array(z.file())],
}

export const FIELDS = Object.values({ ...INPUTS, ...ALWAYS, ...FILES }).map(([html]) => html)

function everyInput(wrap) {
  const schemasOf = (inputs, each) => Object.entries(inputs).map(([name, [, schema]]) => [name, each(schema)])
  const fields = [...schemasOf({ ...INPUTS, ...FILES }, wrap), ...schemasOf(ALWAYS, (schema) => schema)]
  return shown(z.object(Object.fromEntries(fields)), { method: 'get' })
}

const Label = z.object({ name: z.string(), type: z.string() })
const fileOf = ({ params }) => new File(['a,b'], params.name, { type: params.type })
const get = (options) => rpc.procedure({ method: 'get', ...options })

export const router = createRouter({
  optional: everyInput((schema) => schema.optional()),
  nullable: everyInput((schema) => schema.nullable()),
  post: shown(z.object({ title: z.string(), count: z.int(), shown: z.boolean(), photo: z.file() })),
  file: shown(z.file()),
  bytes: shown(z.instanceof(Uint8Array)),
  avatar: shown(z.object({ id: z.int(), photo: z.file(), alt: z.string().optional() }), {
    method: 'put',
    path: '/avatars/:id',
  }),
  list: shown(
    z.strictObject({ room: z.string().optional(), pageSize: z.int().default(10), all: z.boolean().optional() }),
  ),
  watch: rpc.stream({
    params: z.object({ room: z.string().optional() }),
    async *handler({ params }) {
      yield params
    },
  }),

  sheet: get({ params: Label, response: z.file(), handler: fileOf }),
  untyped: get({ handler: () => new Uint8Array([97]) }),
  wrapped: get({ params: Label, handler: (call) => ({ file: fileOf(call) }) }),
  picture: get({
    handler({ setHeader }) {
      setHeader('content-disposition', 'inline')
      const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><script>window.ran = 1</script></svg>'
      return new File([svg], 'a.svg', { type: 'image/svg+xml' })
    },
  }),

  me: get({ handler: () => 'Ada' }),
  gone: get({ handler: () => new RpcError(410, 'Gone') }),
  feed: rpc.stream({ method: 'get', async *handler() {} }),
  raw: get({
    raw: true,
    params: z.record(z.string(), z.string()),
    handler: ({ params }) => new Response('', { headers: params }),
  }),
  open: get({ handler: ({ setHeader }) => setHeader('cache-control', 'public, max-age=60') }),
})
