// Serves a Terraform provider as a Pulumi plugin, through Pulumi's own bridge.
//
// Usage: bridge TABLE.json TERRAFORM-PROVIDER VERSION [the engine's arguments]
package main

import (
	"context"
	"encoding/json"
	"log/slog"
	"os"

	"github.com/pulumi/pulumi-terraform-bridge/v3/dynamic/internal/shim/run"
	"github.com/pulumi/pulumi-terraform-bridge/v3/pkg/pf/proto"
	"github.com/pulumi/pulumi-terraform-bridge/v3/pkg/pf/tfbridge"
	"github.com/pulumi/pulumi-terraform-bridge/v3/pkg/tfbridge/info"
	host "github.com/pulumi/pulumi/pkg/v3/resource/provider"
	"github.com/pulumi/pulumi/sdk/v3/go/common/resource"
	rpc "github.com/pulumi/pulumi/sdk/v3/proto/go"
)

// The bridge's own description of a provider, and as data what it takes only as code.
type table struct {
	Info              info.Provider
	KeepsPartialState bool
	AutoNames         map[string]struct {
		Field     string
		MaxLength int
	}
}

func main() {
	ctx := context.Background()
	tablePath, executable, version := os.Args[1], os.Args[2], os.Args[3]
	os.Args = append(os.Args[:1], os.Args[4:]...)
	// The engine would show the loader's notes in every run.
	slog.SetDefault(slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn})))

	var given table
	text, err := os.ReadFile(tablePath)
	check(err)
	check(json.Unmarshal(text, &given))
	server, err := run.LocalProvider(ctx, executable)
	check(err)
	defer server.Close()

	provider := given.Info
	provider.P = proto.New(ctx, errorsSetAside{server})
	provider.Version = version
	provider.MetadataInfo = info.NewProviderMetadata([]byte("{}"))
	for name, entry := range provider.Resources {
		if auto, ok := given.AutoNames[name]; ok {
			renamed := ""
			if field := entry.Fields[auto.Field]; field != nil {
				renamed = field.Name
			}
			entry.Fields[auto.Field] = info.AutoName(renamed, auto.MaxLength, "-")
		}
		entry.PreCheckCallback = archivesToPaths(entry.Fields)
	}
	provider.SetAutonaming(255, "-")
	check(host.Main(provider.Name, func(engine *host.HostClient) (rpc.ResourceProviderServer, error) {
		bridged, err := tfbridge.NewProviderServer(ctx, engine, provider, tfbridge.ProviderMetadata{PackageSchema: []byte("{}")})
		if given.KeepsPartialState {
			return partialStateKept{bridged}, err
		}
		return bridged, err
	}))
}

// This half of the bridge takes no archives, so each becomes the path of a zip, as in the other half.
func archivesToPaths(fields map[string]*info.Schema) info.PreCheckCallback {
	return func(_ context.Context, inputs, _ resource.PropertyMap) (resource.PropertyMap, error) {
		for name, field := range fields {
			key := resource.PropertyKey(name)
			if field.Asset == nil || !inputs[key].IsArchive() {
				continue
			}
			path, err := field.Asset.TranslateArchive(inputs[key].ArchiveValue())
			if err != nil {
				return nil, err
			}
			inputs[key] = resource.NewPropertyValue(path)
		}
		return inputs, nil
	}
}

func check(err error) {
	if err != nil {
		os.Stderr.WriteString(err.Error() + "\n")
		os.Exit(1)
	}
}
