import { UserError } from "@forc-index/errors";
import type { IndexerReply } from "@forc-index/sdk/management";
import { useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Link, useLocation } from "wouter";
import { fullName, liveDeployment, pageOf } from "../indexers/indexer.ts";
import { useConfiguration } from "../indexers/live-status.ts";
import { useMe, useService } from "../session/service.tsx";
import { Field, Form, Options, SelectField, Submit } from "../ui/form.tsx";
import { Page } from "../ui/page.tsx";
import { ErrorNotice, Notice, Prose } from "../ui/states.tsx";
import { AbiDrop } from "./abi-drop.tsx";
import { readAbiFile } from "./abi-file.ts";
import { makeBundle, suggestIdentifier } from "./make-bundle.ts";

function NameFields({ fileName }: { fileName: string | undefined }): ReactNode {
  const me = useMe().data;
  const known = me?.token?.namespace ? [me.token.namespace] : (me?.namespaces.map(({ name }) => name) ?? []);
  const [typedNamespace, setNamespace] = useState<string>();
  const [typedIdentifier, setIdentifier] = useState<string>();
  return (
    <div className="pair">
      <Field
        label="Namespace"
        name="namespace"
        list="namespaces"
        required
        value={typedNamespace ?? known[0] ?? ""}
        onChange={(event) => setNamespace(event.target.value)}
        hint="Your team's name. A free one becomes yours."
      />
      <datalist id="namespaces">
        <Options values={known} />
      </datalist>
      <Field
        label="Identifier"
        name="identifier"
        required
        value={typedIdentifier ?? suggestIdentifier(fileName ?? "")}
        onChange={(event) => setIdentifier(event.target.value)}
        hint="Lower-case letters, digits, `-` and `_`."
      />
    </div>
  );
}

/** Creates an indexer, or with `replacing`, a new deployment of one. */
export function CreatePage({ replacing }: { replacing?: IndexerReply }): ReactNode {
  const { client } = useService();
  const [, navigate] = useLocation();
  const networks = useQuery({ queryKey: ["networks"], queryFn: () => client.networks() });
  const file = useMutation({ mutationFn: readAbiFile });
  const live = replacing && liveDeployment(replacing);
  const ids = useConfiguration(replacing).data?.contracts.at(0)?.ids;
  const deploy = useMutation({
    async mutationFn(value: (name: string) => string): Promise<IndexerReply> {
      if (!file.data) throw new UserError("There is no ABI yet.", "Drop it in above.");
      const { namespace, identifier } = replacing ?? { namespace: value("namespace"), identifier: value("identifier") };
      const name = { namespace, identifier };
      const [contractIds, network, startBlock] = [value("contractIds"), value("network"), value("startBlock")];
      const bundle = makeBundle({ ...name, abi: file.data.abi, contractIds, network, startBlock });
      // Deploying would replace it, and dapps may depend on it.
      if (!replacing && (await client.list()).indexers.some((other) => fullName(other) === fullName(name))) {
        throw new UserError(
          `${fullName(name)} exists.`,
          "Choose another identifier, or deploy from its Deployments tab.",
        );
      }
      return (await client.deploy(name, JSON.stringify(bundle))).indexer;
    },
    onSuccess: (indexer) => navigate(replacing ? pageOf(indexer, "deployments") : pageOf(indexer)),
  });

  return (
    <div className="narrow">
      <Page
        title={replacing ? `Deploy to ${fullName(replacing)}` : "New indexer"}
        lead={
          replacing
            ? "It syncs beside the live deployment and takes over once it has caught up."
            : "Each type that the contract logs becomes a table, with a GraphQL API over all of them."
        }
      >
        {replacing && (
          <Notice tone="warn" title="The new deployment has this one ABI and nothing else.">
            <Prose text="To keep handlers, indexes or further contracts from a Forc.toml, use `forc index deploy`." />
          </Notice>
        )}
        <Form className="card padded stack" onSubmit={(value) => deploy.mutate(value)}>
          <AbiDrop file={file.data} onFile={(chosen) => file.mutate(chosen, { onSettled: deploy.reset })} />
          <ErrorNotice error={file.error} />
          <Field
            key={String(ids)}
            defaultValue={ids && [ids].flat().join(", ")}
            label="Contract id"
            name="contractIds"
            className="mono"
            placeholder="0x…"
            required
            hint="Behind a proxy, the proxy's. Separate several with commas, or give `*` for any contract."
          />
          {!replacing && <NameFields fileName={file.data?.name} />}
          <div className="pair">
            <SelectField key={String(networks.isSuccess)} label="Network" name="network" defaultValue={live?.network}>
              <Options values={networks.data?.networks.map(({ name }) => name) ?? (live ? [live.network] : [])} />
            </SelectField>
            <Field
              label="Start block"
              name="startBlock"
              inputMode="numeric"
              placeholder="0"
              defaultValue={live?.startBlock}
              hint="The block that deployed it, to skip older history."
            />
          </div>
          <ErrorNotice error={deploy.error ?? networks.error} />
          <div className="row">
            <Submit busy={deploy.isPending}>{replacing ? "Deploy" : "Create indexer"}</Submit>
            <Link className="button" href={replacing ? pageOf(replacing, "deployments") : "/"}>
              Cancel
            </Link>
          </div>
        </Form>
      </Page>
    </div>
  );
}
