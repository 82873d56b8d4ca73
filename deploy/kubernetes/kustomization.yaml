# docs/deploy.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - service.yaml
  - coordinator.yaml
  - workers.yaml
secretGenerator:
  - name: ntown-token
    files: [token]
images:
  - name: ntown
    newName: registry.example.org/ntown
    newTag: 0.1.0
