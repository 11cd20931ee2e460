import type { Borrow } from "../../runtime/match-quickjs.ts";
import { createQuickJsContext } from "../quickjs/create-context.ts";

/** One QuickJS serves all of a thread's instances. */
export async function startQuickJsFunctions(): Promise<Borrow> {
  const { context } = await createQuickJsContext();
  const compiled = new Map<string, ReturnType<typeof context.newNumber>>();
  return (source) =>
    (...given) => {
      const target = compiled.get(source) ?? context.unwrapResult(context.evalCode(source));
      compiled.set(source, target);
      // Through JSON, since a C string would end at the first NUL.
      const handles = given.map((each) =>
        typeof each === "number" ? context.newNumber(each) : context.newString(JSON.stringify(each)),
      );
      const result = context.callFunction(target, context.undefined, handles);
      for (const handle of handles) handle.dispose();
      return context
        .unwrapResult(result)
        .consume((value) => (context.typeof(value) === "number" ? context.getNumber(value) : context.getString(value)));
    };
}
