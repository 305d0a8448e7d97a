import { Client, fetchExchange, type OperationResult } from "@urql/core";
import { graphql, type ResultOf } from "gql.tada";

// One request gives the spaces that the viewer may see, and what they may do in each.
const Spaces = graphql(`
  query Spaces {
    spaces {
      nodes {
        path
        viewerPermissions {
          canDiscuss: can(permission: CREATE, contentType: DISCUSSION)
          capabilities
        }
      }
    }
  }
`);

const Discuss = graphql(`
  mutation Discuss($space: ID!, $contentId: String!, $title: String!) {
    submitContent(input: { space: $space, contentType: DISCUSSION, contentId: $contentId, title: $title }) {
      published
    }
  }
`);

const Queue = graphql(`
  query Queue($space: ID!) {
    moderationRequests(space: $space, status: PENDING) {
      nodes { title }
    }
  }
`);

const Grants = graphql(`
  query Grants($space: ID!) {
    space(id: $space) {
      grants {
        nodes { group { name } level { name } }
      }
    }
  }
`);

type Permissions = ResultOf<typeof Spaces>["spaces"]["nodes"][number]["viewerPermissions"];

interface Action {
  label: string;
  // Hiding a button is a courtesy. The server checks again when it is pressed.
  shown(permissions: Permissions): boolean;
  run(client: Client, space: string): Promise<string>;
}

const actions: Action[] = [
  {
    label: "Start a discussion",
    shown: (permissions) => permissions.canDiscuss,
    async run(client, space) {
      const title = prompt("Title");
      if (!title) return "";
      const { submitContent } = dataOf(await client.mutation(Discuss, { space, title, contentId: crypto.randomUUID() }));
      return submitContent?.published ? "Published." : "Waiting for a moderator.";
    },
  },
  {
    label: "Moderation queue",
    shown: (permissions) => permissions.capabilities.includes("SEE_MODERATION_QUEUE"),
    async run(client, space) {
      const { moderationRequests } = dataOf(await client.query(Queue, { space }));
      return moderationRequests.nodes.map((request) => request.title ?? "(no title)").join("\n") || "Nothing is waiting.";
    },
  },
  {
    label: "Permissions",
    shown: (permissions) => permissions.capabilities.includes("MANAGE_PERMISSIONS"),
    async run(client, space) {
      const grants = dataOf(await client.query(Grants, { space })).space?.grants?.nodes ?? [];
      return grants.map((grant) => `${grant.group.name}: ${grant.level.name}`).join("\n") || "No grants of its own.";
    },
  },
];

const form = document.querySelector("form")!;
const list = document.querySelector("ul")!;
const output = document.querySelector("output")!;

function dataOf<Data>({ data, error }: OperationResult<Data>): Data {
  if (error || !data) throw error ?? new Error("The answer is empty.");
  return data;
}

async function report(work: Promise<string>) {
  output.value = "";
  output.value = await work.catch((error: Error) => error.message);
}

function connect(): Client {
  const field = (name: string) => String(new FormData(form).get(name)).trim();
  const headers: Record<string, string> = {};
  if (field("token")) headers["Authorization"] = `Bearer ${field("token")}`;
  if (field("actAs")) headers["Act-As"] = field("actAs");
  // No cache: a permission may be revoked at any moment.
  return new Client({ url: field("url"), exchanges: [fetchExchange], fetchOptions: { headers } });
}

async function showSpaces(client: Client): Promise<string> {
  list.replaceChildren();
  const { spaces } = dataOf(await client.query(Spaces, {}));
  list.replaceChildren(
    ...spaces.nodes.map(({ path, viewerPermissions }) => {
      const item = document.createElement("li");
      item.append(path);
      for (const action of actions.filter((action) => action.shown(viewerPermissions))) {
        const button = item.appendChild(document.createElement("button"));
        button.textContent = action.label;
        button.onclick = () => report(action.run(client, path));
      }
      return item;
    }),
  );
  return `Spaces that you may see: ${spaces.nodes.length}.`;
}

form.onsubmit = () => report(showSpaces(connect()));
