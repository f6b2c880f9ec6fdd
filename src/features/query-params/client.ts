import type { ClientFeature } from '../../client/client.ts'
import type { HttpPart } from '../../client/http/part.ts'
import { type AddParams, fitsUrl, urlOf, withQuery } from '../../client/url.ts'
import { writeJson } from '../../messages/json.ts'
import { pathOf } from '../../messages/names.ts'

const httpPartOf = (addParams: AddParams): HttpPart => ({
  send({ method, procedure, path, body, files }, fetching) {
    if (method !== 'get') return
    const { init } = fetching
    const url = !files && addParams(fetching.url, body, procedure)
    if (url && fitsUrl(url)) {
      fetching.url = url
      init.body = undefined
      delete init.headers['content-type']
    } else if (path) {
      // Only a procedure's own path is known to answer POST.
      throw new TypeError(
        `The params of ${procedure} ${files ? 'hold bytes, too much' : 'make a URL of over 16 kB, too long'} for a GET`,
      )
    } else {
      init.method = 'POST'
    }
  },
})

export const queryParamsWith = (addParams: AddParams): ClientFeature => ({
  '~hooks': ({ options }) => ({
    methods: (name) => ({
      $url: (params: unknown) => new URL(withQuery(urlOf(options.baseUrl, pathOf(name)), writeJson(params))),
    }),
    http: httpPartOf(addParams),
  }),
})

/** Puts params in the query of an address, for `$get` and `$url`. */
export const queryParams = (): ClientFeature => queryParamsWith(withQuery)
