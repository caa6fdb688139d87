import { renderPath } from "../../runtime/contract/path-template.js";
import type { FaultList, Owner } from "./fault-list.js";
import type { OperationModel } from "./model.js";

/** Finds operations that one router, or one OpenAPI document, could not hold together. */
export function checkConflicts(owners: ReadonlyMap<OperationModel, Owner>, faults: FaultList): void {
  const first = new Map<string, [OperationModel, Owner]>();
  for (const [operation, owner] of owners) {
    const earlier = (key: string): [OperationModel, Owner] | undefined => {
      const known = first.get(key);
      if (!known) first.set(key, [operation, owner]);
      return known;
    };
    const { method, template, operationId } = operation;
    const outline = renderPath(template, () => "{}");
    const [sameRoute, samePath, sameId] = [
      earlier(`route ${method} ${outline}`),
      earlier(`path ${outline}`),
      earlier(`id ${operationId}`),
    ];
    const namesOf = ({ template: { parameters } }: OperationModel): string => parameters.map(({ name }) => name).join();
    if (sameRoute) {
      faults.add(
        owner,
        `${method} ${template.text} is also the route of ${faults.describe(sameRoute[1].at())}`,
        "Change the method or the path of one of them.",
      );
    } else if (samePath && namesOf(samePath[0]) !== namesOf(operation)) {
      const other = `${samePath[0].template.text} in ${faults.describe(samePath[1].at())}`;
      faults.add(
        owner,
        `${template.text} differs only in its parameters' names from ${other}`,
        "Use the same names: OpenAPI takes the two as one path.",
      );
    }
    if (sameId)
      faults.add(
        owner,
        `${faults.describe(sameId[1].at())} also has the operationId ${operationId}`,
        "Give each its own.",
      );
  }
}
