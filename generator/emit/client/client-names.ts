import { clientExports, fileNameOf, NamePool, pascalCase } from "../../model/identifiers.js";
import { type GroupModel, groupsOf, type Model, type OperationModel } from "../../model/model.js";

export interface OperationNames {
  readonly request: string;
  readonly response: string;
  readonly result: string;
  readonly event: string;
  readonly item: string;
}

export interface GroupNames {
  readonly type: string;
  readonly factory: string;
  /** These two are exported by `query.ts`. */
  readonly queriesType: string;
  readonly queriesFactory: string;
  /** Under `groups/`, without an extension. */
  readonly file: string;
}

const rootNames: GroupNames = {
  type: "ApiClient",
  factory: "createClient",
  queriesType: "Queries",
  queriesFactory: "createQueries",
  file: "",
};

/** The names that the SDK derives. Each gives way to a name of the author's. */
export class ClientNames {
  readonly #operations = new Map<OperationModel, OperationNames>();
  readonly #groups = new Map<GroupModel, GroupNames>();

  constructor(model: Model) {
    const pool = new NamePool([...clientExports, ...[...model.names.values()].map((named) => named.typeName)]);
    const files = new NamePool();
    const queries = new NamePool([rootNames.queriesType]);
    for (const group of groupsOf(model.root).filter((candidate) => candidate !== model.root)) {
      const base = pascalCase(group.keys);
      const type = pool.take(`${base}Client`, `${base}GroupClient`);
      const queriesType = queries.take(`${base}Queries`, `${base}GroupQueries`);
      this.#groups.set(group, {
        queriesType,
        queriesFactory: `create${queriesType}`,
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
        item: operation.pagination ? take("Item") : "never",
      });
    }
  }

  operation(operation: OperationModel): OperationNames {
    const names = this.#operations.get(operation);
    if (!names) throw new Error(`${operation.name} is not in this model`);
    return names;
  }

  group(group: GroupModel): GroupNames {
    return this.#groups.get(group) ?? rootNames;
  }
}
