import { FILES } from '../../messages/headers.ts'
import type { HttpFeature } from '../../transports/http/feature.ts'
import { downloadHeaders, downloadIn } from './download.ts'
import { MULTIPART, toForm } from './form.ts'

/** Sends a result that has bytes as our client's form, as a download, or else with base64 in its JSON. */
export const filesOverHttp: HttpFeature = {
  carriesFiles: ({ req }, files) => !!(req.header('accept')?.includes(MULTIPART) || downloadIn(files, req.raw.headers)),

  respond(c, { body, files, headers: all }, status) {
    if (!files && !all?.[FILES]) return undefined
    // The manifest of base64 is left out: it can outgrow a header, and only our own client reads one.
    const { [FILES]: _manifest, ...headers } = all ?? {}
    c.header('vary', 'accept, sec-fetch-mode, sec-fetch-dest', { append: true })
    const file = files && downloadIn(files, c.req.raw.headers)
    if (file) return c.newResponse(file.value as ArrayBuffer, status, { ...downloadHeaders(file), ...headers })
    const form = files && new Response(toForm(body, files))
    const type = form?.headers.get('content-type') ?? 'application/json'
    return c.newResponse(form?.body ?? body ?? null, status, { 'content-type': type, ...headers })
  },
}
