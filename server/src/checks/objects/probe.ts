// The loads and stores that a client could put between the calls, as a model's tables see them.
import { Action, type Place, type Request } from "../../execution/action";
import { Location, Site, type Block } from "../../execution/memory";
import type { Leaf } from "../../explore/leaf";
import { GlobalOrderChecker } from "../../models/global-order";
import type { ProgramOrder } from "../../models/program-order";
import { generatedSpan } from "../../program/objects/lower";

/** An access to a location of its own, on which nothing depends; or a fence. */
export class Probe extends Action {
  readonly instruction = undefined;
  readonly allocations = 0;
  readonly isContradicted = false;

  constructor(request: Request) {
    super({ ...request, location: request.kind === "fence" ? undefined : spare() }, undefined);
    // No dependency may seem to be on it.
    Object.assign(this, { index: -2 });
  }

  next(): Action {
    return this;
  }

  get place(): Place {
    return { span: generatedSpan(), callers: [] };
  }
}

function spare(): Location {
  const description = { kind: "global", name: "flag", span: generatedSpan(), bytes: 4 } as const;
  const block: Block = { ...description, site: new Site(0), address: 0, locations: new Map() };
  return new Location(-1, block, 0, block.bytes);
}

/** The pairs that the model keeps in order, if it is one with a global order. */
export function programOrderOf({ model, checker }: Leaf): ProgramOrder | undefined {
  return model.hasGlobalOrder && checker instanceof GlobalOrderChecker ? checker.order : undefined;
}
