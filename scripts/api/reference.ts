import { anchorsOf } from './anchors.ts'
import { type Declaration, type Declared, jsDocOf, type PublicApi, signatureOf } from './declarations.ts'

export const REFERENCE = 'docs/reference/api'

const NOTICE = '<!-- `npm run api` writes this file from the source and its JSDoc. -->'

interface Page {
  file: string
  title: string
  introduction: string
  names: Declared[]
}

/** Where a declaration is written out. One that several entry points export has its home on the first. */
interface Home {
  page: Page
  name: string
  anchor: string
}

type Homes = Map<Declaration, Home>

const ALL_PAGES = '[The public API](../api.md) lists the entry points, and says which members are internal.'

function pagesOf({ exports, referenced }: PublicApi): Page[] {
  const entryPoints = Array.from(exports, ([entry, names]) => ({
    file: `${entry.replace('edgemux/', '').replace('/', '-')}.md`,
    title: entry,
    introduction: ALL_PAGES,
    names: [...names.filter(isValue), ...names.filter((name) => !isValue(name))],
  }))
  const introduction = `The exports refer to these names, which you cannot import. ${ALL_PAGES}`
  return [...entryPoints, { file: 'supporting-types.md', title: 'Supporting types', introduction, names: referenced }]
}

const isValue = ({ declaration }: Declared): boolean => declaration.isValue

const anchorsOn = ({ title, names }: Page): string[] => anchorsOf([title, ...names.map(({ name }) => name)]).slice(1)

function homesOf(pages: Page[]): Homes {
  const homes: Homes = new Map()
  for (const page of pages) {
    const anchors = anchorsOn(page)
    for (const [at, { name, declaration }] of page.names.entries()) {
      if (!homes.has(declaration)) homes.set(declaration, { page, name, anchor: anchors[at] as string })
    }
  }
  return homes
}

const linkTo = ({ page, name, anchor }: Home, from: Page): string =>
  `[\`${name}\`](${page === from ? '' : page.file}#${anchor})`

const codeBlock = (code: string): string => `\`\`\`ts\n${code}\n\`\`\``

/** One overload: its JSDoc's text, its signature, then its examples. */
function blocksOf(statement: string): string[] {
  const [text = '', ...examples] = jsDocOf(statement).split(/^@example\b/m)
  const signature = signatureOf(statement).replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2))
  return [text.trim(), codeBlock(signature), ...examples.flatMap((code) => ['Example:', codeBlock(code.trim())])]
}

function sectionOf({ name, declaration }: Declared, page: Page, homes: Homes): string[] {
  const home = homes.get(declaration) as Home
  if (home.page !== page) return [`## ${name}`, `The same as ${linkTo(home, page)} of \`${home.page.title}\`.`]
  const links = declaration.mentions.map((mentioned) => linkTo(homes.get(mentioned) as Home, page)).sort()
  const mentions = links.length ? `Refers to ${links.join(', ')}.` : ''
  return [`## ${name}`, ...declaration.statements.flatMap(blocksOf), mentions]
}

function contentsOf(page: Page): string {
  const anchors = anchorsOn(page)
  const links = page.names.map(({ name }, at) => `[\`${name}\`](#${anchors[at]})`)
  const line = (label: string, ofValues: boolean): string[] => {
    const chosen = links.filter((_, at) => isValue(page.names[at] as Declared) === ofValues)
    return chosen.length ? [`- **${label}:** ${chosen.join(', ')}`] : []
  }
  return [...line('Functions and other values', true), ...line('Types', false)].join('\n')
}

/** The Markdown of each page, by its name in `REFERENCE`. Any change to a signature shows in their diff. */
export function referenceOf(api: PublicApi): Map<string, string> {
  const pages = pagesOf(api)
  const homes = homesOf(pages)
  return new Map(
    pages.map((page) => {
      const sections = page.names.flatMap((name) => sectionOf(name, page, homes))
      const blocks = [NOTICE, `# ${page.title}`, page.introduction, contentsOf(page), ...sections]
      return [page.file, `${blocks.filter(Boolean).join('\n\n')}\n`]
    }),
  )
}

/** The exports whose JSDoc is missing, or has only tags. */
export function undocumentedIn({ exports }: PublicApi): string[] {
  const isDocumented = ({ declaration }: Declared): boolean => /^[^@]/.test(jsDocOf(declaration.statements[0] ?? ''))
  return [...exports].flatMap(([entry, names]) =>
    names.filter((name) => !isDocumented(name)).map(({ name }) => `${entry}: ${name}`),
  )
}
