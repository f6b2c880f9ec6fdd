import { existsSync, rmSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { typecheck } from '../../support/typecheck.ts'
import { ROOT } from '../../support/workerd.ts'
import { project, soon } from './project.ts'

const answering = (text) => `import { createRpc } from 'edgemux'
export default createRpc().procedure({ handler: () => '${text}' as const })`
const filesOf = (...names) => Object.fromEntries(names.map((name) => [`rpc/${name}.rpc.ts`, answering(name)]))
const TABLE = 'table rpc --out src/table.ts'

test('files are procedures and folders are groups, with their types', async () => {
  const names = ['users/getUser', 'users/admin/delete', 'class', 'table', '2fa/set-up', 'users_getUser']
  const tsconfig = join(ROOT, 'tsconfig.json')
  const { run, cwd } = project({
    ...filesOf(...names, '.hidden/a', 'node_modules/a'),
    'rpc/users/helper.ts': '',
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ extends: tsconfig, include: ['main.ts'] }),
    'main.ts': `import { createRouter } from 'edgemux'
      import { createLocalClient } from 'edgemux/client'
      import { table } from './src/table.ts'
      export const router = createRouter(table)
      export const answer: 'users/admin/delete' = await createLocalClient(router).users.admin.delete()`,
  })
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction')
  expect(await run(TABLE)).toEqual({ code: 0, stdout: 'Wrote src/table.ts from 6 files\n', stderr: '' })
  expect(await typecheck(cwd)).toBe('')

  const outfile = join(cwd, 'main.mjs')
  await build({ entryPoints: [join(cwd, 'main.ts')], outfile, bundle: true, format: 'esm', tsconfig })
  const { router, answer } = await import(pathToFileURL(outfile).href)
  expect(router.procedures.map(({ name }) => name)).toEqual(names.map((name) => name.replaceAll('/', '.')).sort())
  expect(answer).toBe('users/admin/delete')
})

test('the module is in a fixed order, and is not written again unchanged', async () => {
  const { run, read, cwd } = project(filesOf('b', 'a/y', 'Z', 'a/x'))
  await run('table rpc -o rpc/index.ts --extension ts')
  expect(read('rpc/index.ts').split('\n').slice(1).join('\n')).toBe(`import $Z from "./Z.rpc.ts"
import $a$x from "./a/x.rpc.ts"
import $a$y from "./a/y.rpc.ts"
import $b from "./b.rpc.ts"

export const table = {
  Z: $Z,
  a: {
    x: $a$x,
    y: $a$y,
  },
  b: $b,
}
`)
  const { ino } = statSync(join(cwd, 'rpc/index.ts'))
  expect((await run(`table ${cwd}/rpc/ -o ./rpc/index.ts --extension ts`)).code).toBe(0)
  expect(statSync(join(cwd, 'rpc/index.ts')).ino).toBe(ino)
})

test('every fault is listed at once, and nothing is written', async () => {
  const { run, cwd } = project({
    ...filesOf('get.user', 'my books/list', 'then', '__proto__', 'users', 'users/a', 'users/b', 'getBook', 'get-book'),
    'rpc/named.rpc.ts': 'export const named = 1',
    'rpc/passed.rpc.ts': "export { default } from './named.rpc.ts'",
  })
  const { code, stderr } = await run(TABLE)
  expect(stderr.trim().split('\n  ')).toEqual([
    'edgemux: src/table.ts was not written:',
    '"rpc/__proto__.rpc.ts": the name "__proto__" is reserved',
    '"rpc/get.user.rpc.ts": a name holds only letters, digits, _ and -',
    '"rpc/my books/list.rpc.ts": a name holds only letters, digits, _ and -',
    '"rpc/named.rpc.ts": it has no default export',
    '"rpc/then.rpc.ts": the name "then" is reserved',
    '"rpc/get-book.rpc.ts" and "rpc/getBook.rpc.ts" would both be served at /get-book',
    '"rpc/users" and "rpc/users.rpc.ts" are both named "users"',
  ])
  expect([code, existsSync(join(cwd, 'src'))]).toEqual([1, false])
})

test.runIf(process.platform === 'linux')('folders that only Linux can tell apart are refused', async () => {
  const { stderr } = await project(filesOf('Users/a', 'users/b')).run(TABLE)
  expect(stderr).toContain('"rpc/Users" and "rpc/users" differ only in case')
})

test.for([
  ['table rpc', 2, 'needs --out'],
  ['table rpc -o rpc/all.rpc.ts', 2, 'cannot end in .rpc.ts'],
  ['table rpc -o a.ts --extension mjs', 2, 'js or ts'],
  ['table rpc -o a.ts -g a.mjs', 2, 'no option --generator'],
  ['table missing -o a.ts', 1, 'no folder missing'],
  ['table src -o a.ts', 1, 'no *.rpc.ts file'],
  ['table loop -o a.ts', 1, 'a link to a folder that holds it'],
  ['table rpc -o src/router.ts', 1, 'not written by edgemux table'],
])('%s is refused', async ([line, code, message]) => {
  const { run, read, cwd } = project({ ...filesOf('a'), 'src/router.ts': 'mine', 'loop/a.ts': '' })
  symlinkSync(join(cwd, 'loop'), join(cwd, 'loop/again'), 'junction')
  expect(await run(line)).toMatchObject({ code, stderr: expect.stringContaining(message) })
  expect(read('src/router.ts')).toBe('mine')
})

test('--watch follows files that come, are finished and go', async () => {
  const { watch, write, read, cwd } = project(filesOf('a'))
  const output = watch(TABLE)
  const names = () => read('src/table.ts').match(/(?<=^import )\S+/gm)
  await soon(names).toEqual(['$a'])
  write('rpc/new/b.rpc.ts', '')
  await soon(() => output.stderr).toContain('no default export')
  expect(names()).toEqual(['$a'])
  write('rpc/new/b.rpc.ts', answering('b'))
  await soon(names).toEqual(['$a', '$new$b'])
  rmSync(join(cwd, 'rpc/a.rpc.ts'))
  await soon(names).toEqual(['$new$b'])
})
