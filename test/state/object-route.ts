/** The route behind `app.objectAt`: answers with an object's id, and with the result of one of its methods. */
export async function callObject(c) {
  const { binding, name, method, argument } = await c.req.json()
  const stub = c.env[binding].getByName(name)
  return c.json({ id: `${stub.id}`, result: method && (await stub[method](argument).catch(String)) })
}
