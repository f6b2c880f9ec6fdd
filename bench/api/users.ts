/** As long as a small JWT. */
export const TOKEN = `Bearer ${'0123456789abcdef'.repeat(10)}`
export const USER = 'ada'

const USERS = new Map([[TOKEN, USER]])

/** The check of every signed-in call. It is a look-up, as a signature would cost more than any library here. */
export async function findUser(token: unknown): Promise<string | undefined> {
  return USERS.get(token as string)
}
