import { describe } from 'edgemux/describe'
import { httpAdapter } from 'edgemux/http'
import { Hono } from 'hono'
import { router as conformance } from '../../conformance/router.ts'
import { router as readers } from '../readers/router.ts'
import { router as kinds } from './kinds.ts'

const serve = (router) => new Hono().route('/', httpAdapter(router)).route('/', describe(router, { onWarning() {} }))

export default new Hono()
  .route('/conformance', serve(conformance))
  .route('/kinds', serve(kinds))
  .route('/readers', serve(readers))
