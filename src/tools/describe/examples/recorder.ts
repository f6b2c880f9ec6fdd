import type { CallWatcher } from '../../../client/local.ts'
import { replaceAt } from '../../../messages/bytes/attached.ts'
import { DECLARED } from '../../../messages/headers.ts'
import type { Message } from '../../../messages/message.ts'
import type { ProcedureInfo } from '../../../router/table.ts'
import { compact } from '../../../schema/documents/compact.ts'
import { SAMPLE_BASE64, sampleFileOf } from '../../../schema/documents/example.ts'
import { warnOnConsole } from '../subjects.ts'
import { Credentials } from './credentials.ts'
import { type Example, type Examples, VERSION } from './format.ts'
import { misfitOf } from './misfit.ts'

/** The options of `createRecorder`. */
export interface RecorderOptions {
  /** How many successes to keep of each procedure, and how many failures of each code. Default 2. */
  max?: number
  /** More names of fields and headers that hold credentials, such as `['inviteCode']`. */
  redact?: readonly string[]
  /** Told of each call that cannot be kept. Default: `console.warn`. */
  onWarning?: (message: string) => void
}

/** Give it to `createLocalClient`. Several clients may share one. */
export interface Recorder extends CallWatcher {
  /** The calls so far, without their credentials, for the `examples` option of the documents and the explorer. */
  examples(): Examples
}

const MAX_EVENTS = 5

/** A message's JSON, with a few bytes in the place of each file. Only params can give a file a type and a name. */
function jsonOf({ type, body, files = [] }: Message): unknown {
  let json: unknown = body ? JSON.parse(body) : undefined
  for (const { path, value } of files) {
    const { type: mediaType = '', name = '' } = type === 'CALL' ? (value as Partial<File>) : {}
    json = replaceAt(json, path, () => (mediaType || name ? sampleFileOf(mediaType, name) : SAMPLE_BASE64))
  }
  return json
}

/** Nothing for a fault of the server, which is no part of its API. */
function errorOf(failure: Message): Example['error'] {
  const { code, message, data } = jsonOf(failure) as NonNullable<Example['error']>
  const declared = failure.headers?.[DECLARED] ? true : undefined
  return declared || code < 500 || code > 599 ? compact({ code, message, data, declared }) : undefined
}

/**
 * Makes a recorder, which keeps the calls of in-process clients as examples for OpenAPI, Postman and the explorer.
 *
 * @example
 * const recorder = createRecorder()
 * await createLocalClient(router, { recorder }).sayHello({ name: 'Ada' })
 * await writeFile('examples.json', JSON.stringify(recorder.examples()))
 */
export function createRecorder({ max = 2, redact = [], onWarning = warnOnConsole }: RecorderOptions = {}): Recorder {
  if (!(max >= 1)) throw new TypeError('max is a number of examples, from 1')
  const credentials = new Credentials(redact)
  const recorded = new Map<string, { procedure: ProcedureInfo; calls: Example[] }>()

  function keep(procedure: ProcedureInfo, call: Example): void {
    const { calls } = recorded.get(procedure.name) ?? { calls: [] as Example[] }
    const alike = calls.filter(({ error }) => error?.code === call.error?.code)
    const isKnown = alike.some(({ params }) => JSON.stringify(params) === JSON.stringify(call.params))
    // A test of bad params is no example.
    if (isKnown || alike.length >= max || (call.error && misfitOf(procedure, call) === 'params')) return
    recorded.set(procedure.name, { procedure, calls: [...calls, call] })
  }

  function publish(procedure: ProcedureInfo, call: Example): Example[] {
    const misfit = misfitOf(procedure, call)
    const example = !misfit && credentials.redact(call, (changed) => !misfitOf(procedure, changed))
    if (example) return [compact(example)]
    const why = misfit ? `the schema does not describe its ${misfit}` : 'no stand-in fits where it has a credential'
    onWarning(`Recorder, procedure "${procedure.name}": a call is left out, as ${why}`)
    return []
  }

  /** Credentials are learnt from every message, also from those that are not kept. */
  function read(message: Message): unknown {
    const json = jsonOf(message)
    credentials.learnHeaders(message.headers)
    credentials.learnValue(json)
    return json
  }

  return {
    '~watch'(router, request) {
      const procedure = router.procedures.find(({ name }) => name === request.procedure)
      const given = read(request)
      const params = procedure?.params && given
      let events: unknown[] | undefined
      return {
        cookie: (cookie) => credentials.learnHeaders({ 'set-cookie': cookie }),
        reply(reply) {
          const value = read(reply)
          // What a two-way call gives follows from its inbound events, which no document shows.
          const result = procedure?.inbound ? undefined : value
          if (!procedure || request.headers['last-event-id']) return
          if (reply.type === 'SUCCESS') keep(procedure, { params, result })
          else if (reply.type === 'ES_START') {
            events = []
            keep(procedure, { params, events })
          } else if (reply.type === 'ES_EVENT') {
            if (events && events.length < MAX_EVENTS && result !== undefined) events.push(result)
          } else if (reply.type === 'FAILURE' && !events) {
            const error = errorOf(reply)
            if (error) keep(procedure, { params, error })
          }
        },
      }
    },

    examples() {
      const byName = [...recorded].sort(([a], [b]) => (a < b ? -1 : 1))
      const entries = byName.map(([name, { procedure, calls }]) => [
        name,
        calls.flatMap((call) => publish(procedure, call)),
      ])
      return { version: VERSION, procedures: Object.fromEntries(entries) }
    },
  }
}
