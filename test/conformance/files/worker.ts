import { socketObject } from 'edgemux/cloudflare'
import { serve } from '../serve.ts'
import { router } from './router.ts'

export class Sockets extends socketObject(router) {}

const FORM = `<!doctype html><meta charset="utf-8">
<form method="post" action="/rpc/profile" enctype="multipart/form-data">
  <input name="name"><input name="age" type="number"><input name="height" type="number">
  <input name="agrees" type="checkbox"><input name="mails" type="checkbox">
  <input name="photo" type="file"><input name="scans" type="file" multiple><input name="extra" type="file">
  <button>Send</button>
</form>`

export default serve(router).get('/form', (c) => c.html(FORM))
