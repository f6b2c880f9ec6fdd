import {
  type Context,
  context,
  createContextKey,
  propagation,
  type Span,
  SpanKind,
  SpanStatusCode,
  type TextMapGetter,
  type Tracer,
  trace,
} from '@opentelemetry/api'
import { isError } from '../../messages/error.ts'
import type { Ending } from '../../router/ending.ts'
import { isServerFault } from '../../router/failure.ts'
import type { Middleware, MiddlewareContext } from '../../router/procedure.ts'

/** The options of `tracing`. */
export interface TracingOptions {
  /** Default: the tracer `edgemux` of the global provider. */
  tracer?: Tracer
}

/** Holds the `traceparent` of the call under way, by which a `call()` within it is told from a new caller. */
const CALLER = /* @__PURE__ */ createContextKey('edgemux caller')

type Carrier = Pick<MiddlewareContext, 'header' | 'transport'>

const HEADERS: TextMapGetter<Carrier> = { keys: () => [], get: (call, name) => call.header(name) }

function parentOf(call: Carrier): Context {
  const active = context.active()
  const caller = call.header('traceparent') ?? ''
  if (active.getValue(CALLER) === caller) return active
  const remote = propagation.extract(active, call, HEADERS).setValue(CALLER, caller)
  const [around, named] = [trace.getSpan(active), trace.getSpanContext(remote)]
  // The app's HTTP instrumentation has continued this trace already. A socket outlives the span of its upgrade.
  const isContinued = call.transport === 'http' && around?.spanContext().traceId === named?.traceId
  return around && isContinued ? trace.setSpan(remote, around) : remote
}

function finish(span: Span, { outcome, code, error, events, parked }: Ending): void {
  span.setAttribute('rpc.status_code', code === undefined ? (outcome === 'success' ? 'OK' : 'CANCELLED') : `${code}`)
  if (events) span.setAttribute('edgemux.events', events)
  if (parked) span.setAttribute('edgemux.parked', true)
  if (code !== undefined && isServerFault(code)) {
    span.setAttribute('error.type', `${code}`)
    span.recordException(isError(error) ? error : String(error))
    span.setStatus({ code: SpanStatusCode.ERROR })
  }
  span.end()
}

/**
 * Middleware that gives each call and stream a span, in the trace that its `traceparent` header names.
 *
 * @example
 * const router = createRouter(table, { middleware: [tracing()] })
 */
export function tracing({ tracer }: TracingOptions = {}): Middleware {
  // A batch would wait for a cookie from middleware that hands on its whole context.
  return ({ name, transport, header, onEnd, next }) => {
    const parent = parentOf({ header, transport })
    const attributes = { 'rpc.system.name': 'edgemux', 'rpc.method': name, 'edgemux.transport': transport }
    const span = (tracer ?? trace.getTracer('edgemux')).startSpan(name, { kind: SpanKind.SERVER, attributes }, parent)
    onEnd((ending) => finish(span, ending))
    return context.with(trace.setSpan(parent, span), () => next())
  }
}

/**
 * The headers that name the active trace, for a client's calls.
 *
 * @example
 * const client = createClient<typeof router>({ baseUrl, headers: traceHeaders })
 */
export function traceHeaders(): Record<string, string> {
  const headers: Record<string, string> = {}
  propagation.inject(context.active(), headers)
  return headers
}
