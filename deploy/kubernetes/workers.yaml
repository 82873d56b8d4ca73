apiVersion: apps/v1
kind: Deployment
metadata:
  name: ntown-worker
spec:
  replicas: 4
  selector:
    matchLabels:
      app.kubernetes.io/name: ntown-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: ntown-worker
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: ntown
          # Its threads and memory budget follow the limits below.
          args: [worker, "--coordinator=ntown-coordinator:7171"]
          env:
            - name: NTOWN_TOKEN
              valueFrom:
                secretKeyRef: {name: ntown-token, key: token}
          resources:
            requests: {cpu: "4", memory: 4Gi}
            limits: {cpu: "4", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
