export { type TracingOptions, traceHeaders, tracing } from './tracing.ts'
