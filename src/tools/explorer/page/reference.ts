import type { Definitions, TypeSchema } from '../../../schema/documents/schema-node.ts'
import type { Listing } from '../catalog.ts'
import { badge, type Child, code, h } from './dom.ts'
import { typeText } from './type-text.ts'

function exampleView({ title, ...call }: Listing['examples'][number], fill: (params: unknown) => void): HTMLElement {
  const use = call.params !== undefined && h('button', { onclick: () => fill(call.params) }, 'Use these params')
  return h(
    'details',
    {},
    h('summary', {}, title),
    h('div', { className: 'downloads' }, code(JSON.stringify(call, null, 2)), use),
  )
}

/** What a procedure takes, gives and fails with. `fill` gets the params of an example that the reader wants to try. */
export function referenceOf(
  procedure: Listing,
  definitions: Definitions,
  fill: (params: unknown) => void,
): HTMLElement {
  const { name, method, path, restPath, stream, transports, description, deprecated } = procedure
  const { headers, inbound, body, raw, status, examples } = procedure
  const errors = Object.entries(procedure.errors)
  const routes = transports.includes('http') ? [path, restPath] : []
  const type = (schema: TypeSchema | undefined, otherwise = ''): HTMLElement =>
    schema === undefined ? h('p', { className: 'faint' }, otherwise) : code(typeText(schema, definitions))
  const part = (title: string, ...children: Child[]): HTMLElement =>
    h('section', { ariaLabel: title }, h('h3', {}, title), ...children)

  return h(
    'article',
    {},
    h(
      'header',
      {},
      h('h2', { tabIndex: -1 }, name),
      h(
        'p',
        { className: 'facts' },
        ...routes.map((route) => route && h('code', {}, `${method.toUpperCase()} ${route}`)),
        stream && badge('stream', 'stream'),
        inbound !== undefined && badge('two-way', 'stream'),
        status !== undefined && badge(`${status}`, 'good'),
        ...transports.map((transport) => badge(transport)),
      ),
      deprecated && h('p', { className: 'warning' }, deprecated === true ? 'Deprecated' : `Deprecated: ${deprecated}`),
      description && h('p', { className: 'description' }, description),
    ),
    part('Params', type(procedure.params, 'None')),
    headers !== undefined && part('Request headers', type(headers)),
    body &&
      part('Streamed body', h('p', {}, `${body.types?.join(' or ') ?? 'Any type'}, up to ${body.maxBytes} bytes`)),
    inbound !== undefined && part('Inbound', type(inbound)),
    part(stream ? 'Event' : 'Response', type(procedure.response, raw ? 'A raw Response' : 'Not declared')),
    errors.length > 0 &&
      part(
        'Errors',
        ...errors.map(([status, data]) => h('div', { className: 'error' }, badge(status, 'bad'), type(data))),
      ),
    examples.length > 0 && part('Examples', ...examples.map((example) => exampleView(example, fill))),
  )
}
