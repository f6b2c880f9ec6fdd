import type { Catalog, ExplorerOptions } from './catalog.ts'
import { SCRIPT, STYLE } from './generated.ts'

/** The page's HTML for a nonce. All text from the app is in one block of JSON, from which the script makes text nodes. */
export function pageOf(catalog: Catalog): (nonce: string) => string {
  const json = JSON.stringify(catalog).replaceAll('<', '\\u003c')
  return (nonce) => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>API explorer</title>
<link rel="icon" href="data:,">
<style nonce="${nonce}">${STYLE}</style>
<body>
<p>The explorer's script has not run. If the app sets a content security policy with secureHeaders(), add NONCE to its
scriptSrc and styleSrc.</p>
<script type="application/json" id="catalog">${json}</script>
<script nonce="${nonce}">${SCRIPT}</script>`
}

/** A content security policy that lets the page load nothing, and call only the app. */
export function policyOf(nonce: string, { baseUrl, wsConnectionUrl }: ExplorerOptions): string {
  const hosts = [baseUrl, wsConnectionUrl].flatMap((url) => {
    if (!url || !URL.canParse(url)) return []
    const { origin } = new URL(url)
    return [origin.replace(/^ws/, 'http'), origin.replace(/^http/, 'ws')]
  })
  return [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src 'nonce-${nonce}'`,
    `connect-src ${["'self'", ...new Set(hosts)].join(' ')}`,
    'img-src data:',
    "base-uri 'none'",
    "frame-ancestors 'self'",
  ].join('; ')
}
