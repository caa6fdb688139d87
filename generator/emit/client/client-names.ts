import { clientExports, fileNameOf, NamePool, pascalCase } from "../../model/identifiers.js";
import { type GroupModel, groupsOf, keyOf, type Model, type OperationModel } from "../../model/model.js";

export interface OperationNames {
  readonly request: string;
  readonly response: string;
  readonly result: string;
  readonly event: string;
}

export interface GroupNames {
  readonly type: string;
  readonly factory: string;
  /** Under `groups/`, without an extension. */
  readonly file: string;
}

/** The names that the SDK derives. Each gives way to a name of the author's. */
export class ClientNames {
  readonly #operations = new Map<OperationModel, OperationNames>();
  readonly #groups = new Map<GroupModel, GroupNames>();

  constructor(model: Model) {
    const pool = new NamePool([...clientExports, ...[...model.names.values()].map((named) => named.typeName)]);
    const files = new NamePool();
    for (const group of groupsOf(model.root).filter((candidate) => candidate !== model.root)) {
      const base = pascalCase(group.keys);
      const type = pool.take(`${base}Client`, `${base}GroupClient`);
      this.#groups.set(group, {
        type,
        factory: pool.take(`create${type}`),
        file: files.take(group.keys.map(fileNameOf).join("-")),
      });
    }
    for (const operation of model.operations) {
      const base = pascalCase(operation.keys);
      const take = (suffix: string): string => pool.take(`${base}${suffix}`, `${base}Operation${suffix}`);
      this.#operations.set(operation, {
        request: take("Request"),
        response: take("Response"),
        result: take("Result"),
        event: take("Event"),
      });
    }
  }

  operation(operation: OperationModel): OperationNames {
    const names = this.#operations.get(operation);
    if (!names) throw new Error(`${operation.name} is not in this model`);
    return names;
  }

  group(group: GroupModel): GroupNames {
    return this.#groups.get(group) ?? { type: "ApiClient", factory: "createClient", file: keyOf(group) };
  }
}
