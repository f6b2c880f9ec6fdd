import { createRouter } from 'edgemux'
import { mcpAdapter } from 'edgemux/mcp'
import { tracing } from 'edgemux/tracing'
import { describe, expect, test } from 'vitest'
import { exporter } from '../../conformance/life/telemetry.ts'
import { rpc } from '../../support/dispatch.ts'
import { connectMcp } from '../../support/mcp.ts'

const seen = rpc.procedure({ mcp: true, handler: ({ header }) => `${header('baggage')} ${header('authorization')}` })
const app = mcpAdapter(createRouter({ seen }, { middleware: [tracing()] }))

const parentOf = (digit) => `00-${digit.repeat(32)}-${digit.repeat(16)}-01`
const headers = { traceparent: parentOf('1'), tracestate: 'of=request', authorization: 'request' }

describe.for(['legacy', 'auto'])('a tool call in the mode %s', (mode) => {
  test.for([
    ['its _meta', { traceparent: parentOf('2'), tracestate: 'of=meta' }, '2', 'meta'],
    ["its _meta, without the request's state", { traceparent: parentOf('2') }, '2', undefined],
    ['its request, where _meta has none', undefined, '1', 'request'],
    ['its request, where that of _meta is malformed', { traceparent: 'none', tracestate: 'of=meta' }, '1', 'request'],
  ])('continues the trace of %s', async ([, _meta, digit, state]) => {
    const { client } = await connectMcp('http://localhost/mcp', { mode, headers, fetch: app.request })
    exporter.reset()
    await client.callTool({ name: 'seen', _meta })
    await expect.poll(() => exporter.getFinishedSpans()).toHaveLength(1)
    const { traceId, spanId, traceState } = exporter.getFinishedSpans()[0].parentSpanContext
    expect([traceId, spanId, traceState?.get('of')]).toEqual([digit.repeat(32), digit.repeat(16), state])
  })

  test('has the baggage of its _meta, and no other header from there', async () => {
    const { client } = await connectMcp('http://localhost/mcp', { mode, headers, fetch: app.request })
    const { content } = await client.callTool({ name: 'seen', _meta: { baggage: 'a=b', authorization: 'meta' } })
    expect(content[0].text).toBe('"a=b request"')
  })
})
