// What a constructor says after its colon.
import { syntaxError } from "../../c/problems";
import type { Expression, Statement, Variable } from "../../c/tree";
import type { Field } from "../../c/types";
import type { ClassInfo } from "../entities";
import { notSupported } from "../errors";
import { implied, read, sequence, statementOf } from "../meaning/build";
import { atomicBaseOf } from "../meaning/classes";
import { initialize } from "../meaning/initialization";
import { pointee } from "../meaning/operands";
import { constructParts } from "../meaning/special-members";
import { fullExpression } from "../meaning/temporaries";
import type { CppParser } from "../parser";
import { isClass } from "../types";
import { lookingAhead } from "./lookahead";
import { entityOf, parseName } from "./names";
import { parseInitializer } from "./variables";

/** The base or member that is named at the cursor; the class itself, where it delegates. */
function parseTarget(p: CppParser, owner: ClassInfo): Field | ClassInfo {
  // A parameter of the same name does not hide the member.
  const name = p.with({ names: p.names.parent ?? p.names }, () => parseName(p, {}));
  const entity = entityOf(p, name);
  if (entity.kind === "member" && entity.owner === owner) return entity.field;
  const written = entity.kind === "type" ? entity.type : undefined;
  const type = written?.isAtomic ? atomicBaseOf(owner, written)?.type : written;
  const record = type && isClass(type) ? type.record : undefined;
  const target =
    record === owner.type.record
      ? owner
      : owner.bases.find(({ info }) => info.type.record === record)?.field;
  if (target) return target;
  throw syntaxError(`\`${name.text}\` is not a member or a base of \`${owner.name}\``, name.span);
}

/** At the colon, or at the body if there is none. They run in the order of the members. */
export function parseMemberInitializers(
  p: CppParser,
  owner: ClassInfo,
  self: Variable,
): Statement[] {
  const first = p.position;
  const starts = new Map<Field | ClassInfo, { name: number; value: number }>();
  for (let hasMore = p.accept(":"); hasMore; hasMore = p.accept(",")) {
    const name = p.position;
    starts.set(parseTarget(p, owner), { name, value: p.position });
    if (!p.at("(") && !p.at("{")) throw p.expected("`(` or `{`");
    p.skipBrackets();
    if (p.at("...")) throw notSupported("a pack among a constructor's initialisers", p.here);
  }
  const span = implied(starts.size > 0 ? p.spanFrom(first) : self.span);
  const stepsFor = (key: Field | ClassInfo, target: Expression): Expression[] | undefined => {
    const start = starts.get(key);
    if (!start) return undefined;
    return lookingAhead(p, () => {
      p.seek(start.name + 1);
      const nameSpan = p.spanFrom(start.name);
      p.seek(start.value);
      const steps = initialize({ ...target, span: nameSpan }, parseInitializer(p), false);
      return [fullExpression(sequence(steps, implied(p.spanFrom(start.name))))];
    });
  };
  const object = pointee(read(self, span), span);
  const steps =
    stepsFor(owner, object) ??
    constructParts(owner, object, false, ({ field }, target) => stepsFor(field, target));
  return steps.length > 0 ? [statementOf(sequence(steps, span))] : [];
}
